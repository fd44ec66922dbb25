"""Asking about the robot's state, and telling the operator."""
