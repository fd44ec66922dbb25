"""The simulator, its courses and its referee. Only this package knows the true pose."""
