format: 1
robot: neato
time_limit_s: 200
start: {at: [1, 0.9], heading_deg: 0}
walls:
- [[0, 0], [2.2, 0], [2.2, 1.8], [0, 1.8], [0, 0]]
goals:
- cover: {within: [[0, 0], [2.2, 0], [2.2, 0.3], [0, 0.3]], share: 0.85}
- cover: {within: [[0, 1.5], [2.2, 1.5], [2.2, 1.8], [0, 1.8]], share: 0.85}
