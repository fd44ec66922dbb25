format: 1
robot: neato
time_limit_s: 120
start: {at: [0, 0], heading_deg: 0}
walls:
- [[-0.6, -0.8], [3.4, -0.8], [3.4, 3], [-0.6, 3], [-0.6, -0.8]]
boxes:
- {at: [1.2, 1.1], size: [0.8, 0.6]}
people:
- {name: you, path: [[1, 0], [2.5, 0], [2.5, 2.2], [1.5, 2.2]], speed: 0.2}
goals:
- follow: {name: you, between: [0.3, 1.6], share: 0.9}
- stop: {at: [0, 0], radius: 0.2}
