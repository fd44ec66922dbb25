"""Finding and touching round things."""
