"""The simulator behind the robots' real protocols. It shares no codec with the drivers."""
