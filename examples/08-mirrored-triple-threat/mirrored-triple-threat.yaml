format: 1
robot: neato
time_limit_s: 240
start: {at: [0.2, -1.9], heading_deg: 0}
walls:
- [[-0.5, 0], [7.3, 0], [7.3, -3.8], [-0.5, -3.8], [-0.5, 0]]
- [[4.9, -1.5], [4.9, -3], [7.3, -3]]
hills:
- {at: [3, -0.75], radius: 1.5, top_radius: 0.35, height: 0.2}
boxes:
- {at: [5.7, -1.5], size: [0.4, 0.4], heading_deg: 10}
cylinders:
- {name: bucket, at: [6.5, -2.1], radius: 0.12}
goals:
- cross: {width: 0.5, path: [[0.2, -1.9], [0.6, -1.9], [1, -2.1], [1.4, -2.2], [1.8, -2.1], [2.15, -1.75]]}
- reach: {at: [3, -0.75], radius: 0.35}
- touch: bucket
briefing:
  # In the starting frame, so it is the path above less the start.
  bridge: [[0, 0], [0.4, 0], [0.8, -0.2], [1.2, -0.3], [1.6, -0.2], [1.95, 0.15]]
