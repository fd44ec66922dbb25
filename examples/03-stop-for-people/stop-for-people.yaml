format: 1
robot: neato
time_limit_s: 60
start: {at: [0, 0], heading_deg: 0}
walls:
- [[-0.5, -1.2], [4, -1.2], [4, 1.2], [-0.5, 1.2], [-0.5, -1.2]]
people:
- {name: dawdler, path: [[1.5, 0], [1.5, 0.9]], speed: 0.3, wait_s: 12}
goals:
- stop: {at: [3, 0], radius: 0.25}
