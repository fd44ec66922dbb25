"""From where to go to how the wheels should turn."""
