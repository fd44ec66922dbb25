"""Where to go and how to steer there: numpy only, with no trees or hardware."""
