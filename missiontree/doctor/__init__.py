"""Finding, checking and calibrating a real robot."""
