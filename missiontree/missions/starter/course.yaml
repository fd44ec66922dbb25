# The mission of the same name runs here. Lengths are in metres.
format: 1
robot: neato
time_limit_s: 120
start: {at: [0.5, 0.5], heading_deg: 0}
walls:
- [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0]]
goals:
- reach: {at: [2.5, 0.5], radius: 0.3}
- stop: {at: [2.5, 2.5], radius: 0.3}
# These go on the blackboard, where the tree reads {legs}.
briefing: {legs: 2}
