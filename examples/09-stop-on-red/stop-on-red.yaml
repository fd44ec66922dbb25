format: 1
robot: ev3-educator
time_limit_s: 30
start: {at: [0, 0], heading_deg: 0}
tape:
- {path: [[0.4, -0.3], [0.4, 0.3]], width: 0.04, color: blue}
- {path: [[0.8, -0.3], [0.8, 0.3]], width: 0.04, color: red}
goals:
- stop: {at: [0.75, 0], radius: 0.08}
