format: 1
robot: neato
time_limit_s: 60
start: {at: [0.5, 0.5], heading_deg: 0}
walls:
- [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0]]
goals:
- stop: {at: [2.5, 2.5], radius: 0.15}
