# The straight way to the goal is a dead end. The robot is told only where it starts.
format: 1
robot: neato
time_limit_s: 400
start: {at: [0.4, 0.4], heading_deg: 0}
walls:
- [[0, 0], [5.6, 0], [5.6, 4], [0, 4], [0, 0]]
- [[0.8, 0.8], [4.8, 0.8], [4.8, 2.4], [5.6, 2.4]]
- [[0, 1.6], [2.4, 1.6], [2.4, 3.2]]
- [[3.2, 0.8], [3.2, 2.4], [4, 2.4]]
- [[3.2, 3.2], [3.2, 4]]
- [[4, 1.6], [4, 3.2], [4.8, 3.2]]
cylinders:
- {at: [1.2, 2.8], radius: 0.2}
goals:
- stop: {at: [5.2, 2.8], radius: 0.25}
reveal: [start]
briefing: {goal: [5.2, 2.8]}
