"""What the hardware drivers share: transports, the I/O thread, and the states of a link."""
