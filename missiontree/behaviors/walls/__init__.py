"""Finding and following walls."""
