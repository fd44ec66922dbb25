"""Mapping and localizing from a log, with the same parts that a mission uses."""
