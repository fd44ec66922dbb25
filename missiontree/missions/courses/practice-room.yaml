# Where a mission runs when it is given no course: an empty room with no goals.
format: 1
robot: neato
time_limit_s: 300
start: {at: [1.0, 1.0], heading_deg: 0}
walls:
- [[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]]
