# The guide walks past a table and through two doorways, and someone cuts across.
format: 1
robot: neato
time_limit_s: 120
start: {at: [0.5, 0.7], heading_deg: 0}
walls:
- [[0, 0], [7, 0], [7, 5], [0, 5], [0, 0]]
- [[3.6, 0], [3.6, 0.8]]
- [[3.6, 1.8], [3.6, 3.2]]
- [[3.6, 4.2], [3.6, 5]]
- [[0, 2.6], [3.6, 2.6]]
cylinders:
- {at: [1.7, 1.3], radius: 0.025}
- {at: [2.5, 1.4], radius: 0.025}
- {at: [1.6, 1.9], radius: 0.025}
- {at: [2.4, 2], radius: 0.025}
people:
- name: guide
  path: [[1.5, 0.7], [2.6, 0.7], [3.3, 1.3], [4.4, 1.3], [5.4, 2], [5.4, 3], [4.4, 3.7], [1.5, 3.7]]
  speed: 0.2
- {name: passer-by, path: [[6.6, 2.5], [4.1, 2.5]], speed: 0.6, wait_s: 25}
goals:
- follow: {name: guide, between: [0.3, 1.6], share: 0.9}
