"""A driver for the LEGO EV3 with its stock firmware, by direct commands."""
