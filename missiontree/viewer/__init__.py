"""Ways of showing a run: the terminal, and pictures."""
