"""From sensor readings to poses, tilt, walls and buckets: numpy only, with no trees or hardware."""
