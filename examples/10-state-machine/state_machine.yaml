format: 1
robot: neato
time_limit_s: 40
start: {at: [1, 1.5], heading_deg: 0}
walls:
- [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0]]
goals:
- reach: {at: [2.4, 1.5], radius: 0.15}
- stop: {at: [1, 1.5], radius: 0.15}
