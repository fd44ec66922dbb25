"""Extra motors, such as a gripper's."""
