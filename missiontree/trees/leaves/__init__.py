"""Leaves that need no robot."""
