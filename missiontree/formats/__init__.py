"""Readers for files that people and other tools write."""
