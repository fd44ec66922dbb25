format: 1
robot: neato
time_limit_s: 200
start: {at: [0.5, 0.5], heading_deg: 0}
walls:
- [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0]]
boxes:
- {at: [1.5, 1.5], size: [0.6, 0.6]}
battery: {percent: 50, minutes: 4}
goals:
- reach: {at: [2.5, 0.5], radius: 0.2}
- reach: {at: [2.5, 2.5], radius: 0.2}
- reach: {at: [0.5, 2.5], radius: 0.2}
- stop: {at: [0.5, 0.5], radius: 0.2}
reveal: [start]
briefing:
  waypoints: [[2.5, 0.5], [2.5, 2.5], [0.5, 2.5]]
