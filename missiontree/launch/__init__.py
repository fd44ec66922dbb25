"""Puts a mission, its nodes, a course and a robot together. Every check happens before anything moves."""
