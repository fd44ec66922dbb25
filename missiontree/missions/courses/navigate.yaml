# A flat whose map lacks two boxes and a bin. For your own, replace the walls with "map: FILE.yaml".
format: 1
robot: neato
time_limit_s: 300
start: {within: [[0, 0], [3.2, 0], [3.2, 5], [0, 5]]}
walls:
- [[0, 0], [8, 0], [8, 3.6], [6.6, 5], [0, 5], [0, 0]]
- [[3.2, 0], [3.2, 0.7]]
- [[3.2, 1.7], [3.2, 3.4]]
- [[3.2, 4.4], [3.2, 5]]
- [[0, 2.8], [1.9, 2.8]]
- [[5.6, 0], [5.6, 2.2], [6.6, 2.2]]
boxes:
- {at: [0.5, 4.3], size: [1, 1.4]}
- {at: [1.4, 0.3], size: [1.8, 0.6]}
- {at: [4.6, 2.6], size: [0.6, 0.5], heading_deg: 25, hidden: true}
- {at: [6, 3.2], size: [0.5, 0.9], hidden: true}
cylinders:
- {at: [7.2, 1.5], radius: 0.15, hidden: true}
goals:
- stop: {at: [6.3, 0.7], radius: 0.1}
reveal: [map]
briefing: {goal: [6.3, 0.7]}
