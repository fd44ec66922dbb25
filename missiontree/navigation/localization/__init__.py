"""Where the robot is on a map: by a given pose, a camera, a lidar or a sonar."""
