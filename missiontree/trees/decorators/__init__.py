"""Nodes that wrap one child."""
