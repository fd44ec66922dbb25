"""Nodes that choose among several children."""
