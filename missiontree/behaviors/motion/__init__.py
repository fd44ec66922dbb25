"""Plain moves."""
