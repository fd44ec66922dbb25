format: 1
robot: neato
time_limit_s: 120
start: {at: [0.5, 0.5], heading_deg: 0}
walls:
- [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0]]
cylinders:
- {name: large bucket, at: [2.1, 0.7], radius: 0.16}
- {name: small bucket, at: [0.9, 2.3], radius: 0.09}
goals:
- touch: small bucket
- touch: large bucket
