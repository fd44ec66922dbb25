"""The colour sensor: following tape, and asking what is under the robot."""
