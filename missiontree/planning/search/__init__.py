"""Finding routes, and the places worth going to."""
