# The same flat. The robot is put down somewhere in the first room, and is not told where.
format: 1
robot: neato
time_limit_s: 200
start: {within: [[0, 0], [2.2, 0], [2.2, 2], [0, 2]]}
walls:
- [[0, 0], [5, 0], [5, 2.2], [4, 3.2], [0, 3.2], [0, 0]]
- [[2.2, 0], [2.2, 2.1]]
boxes:
- {at: [0.4, 2.8], size: [0.8, 0.8]}
- {at: [3.6, 1.6], size: [0.5, 0.4], heading_deg: 20}
goals:
- stop: {at: [4.4, 0.6], radius: 0.15}
briefing: {goal: [4.4, 0.6]}
