"""Drivers for Neato XV and Botvac robots, on a serial port or through the Olin Raspberry Pi bridge."""
