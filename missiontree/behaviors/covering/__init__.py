"""Sweeping a floor: in lanes, and then along its edges."""
