"""The one way of driving: with avoidance, and a check that the robot is getting on."""
