format: 1
robot: neato
time_limit_s: 60
start: {at: [1, 1], heading_deg: 0}
walls:
- [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0]]
goals:
- reach: {at: [2, 1], radius: 0.1}
- reach: {at: [2, 2], radius: 0.1}
- reach: {at: [1, 2], radius: 0.1}
- stop: {at: [1, 1], radius: 0.1}
briefing: {side: 1.0}
