# Twice as wide as a TurtleBot3, with a lidar that does not see behind it.
format: 1
like: turtlebot3
body: {radius: 0.21}
wheel_base: 0.32
top_speed: 0.26
lidar: {x: 0.1, beams: 720, rate_hz: 10, range: [0.12, 8], field_deg: 270, noise: 0.01}
