format: 1
robot: neato
time_limit_s: 300
start: {at: [1, 1], heading_deg: 20}
walls:
- [[0, 0], [2.5, 0], [2.5, 2], [0, 2], [0, 0]]
bumps: allowed
goals:
- cover: {within: [[0, 0], [2.5, 0], [2.5, 2], [0, 2]], share: 0.4}
