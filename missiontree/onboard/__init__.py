"""What robot leaves are built from: their bases, the robot's state, and small moves."""
