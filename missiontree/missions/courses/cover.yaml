# A living room with a sofa, a stool and a bin. The robot is told nothing.
format: 1
robot: neato
time_limit_s: 900
start: {at: [0.7, 0.7], heading_deg: 20}
walls:
- [[0, 0], [4.2, 0], [4.2, 2], [3, 2], [3, 3.2], [0, 3.2], [0, 0]]
boxes:
- {at: [1.5, 2.85], size: [1.6, 0.7]}
- {at: [1.7, 1.3], size: [0.4, 0.4], heading_deg: 25}
cylinders:
- {at: [3.2, 0.9], radius: 0.13}
goals:
- cover: {within: [[0, 0], [4.2, 0], [4.2, 2], [3, 2], [3, 3.2], [0, 3.2]], share: 0.95}
