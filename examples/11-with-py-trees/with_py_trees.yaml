format: 1
robot: neato
time_limit_s: 120
start: {at: [0.6, 0.6], heading_deg: 0}
walls:
- [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0]]
goals:
- reach: {at: [2.1, 2.1], radius: 0.15}
- reach: {at: [0.6, 0.6], radius: 0.15}
- reach: {at: [2.1, 2.1], radius: 0.15}
- stop: {at: [0.6, 0.6], radius: 0.15}
