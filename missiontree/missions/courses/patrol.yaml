# Two laps of three rooms, in one of which someone paces. Add "map" to the reveal to hand over the floor plan.
format: 1
robot: neato
time_limit_s: 400
start: {at: [0.6, 0.6], heading_deg: 0}
walls:
- [[0, 0], [6, 0], [6, 4.5], [0, 4.5], [0, 0]]
- [[3, 0], [3, 0.7]]
- [[3, 1.7], [3, 3]]
- [[3, 4], [3, 4.5]]
- [[0, 2.4], [1.4, 2.4]]
- [[2.4, 2.4], [3, 2.4]]
boxes:
- {at: [5.6, 2.3], size: [0.8, 1.2]}
- {at: [0.4, 4.1], size: [0.8, 0.8]}
people:
- {name: pacer, path: [[3.6, 2.3], [4.7, 2.3]], speed: 0.3, loop: true}
battery: {percent: 80, minutes: 30}
goals:
- reach: {at: [5, 0.8], radius: 0.2}
- reach: {at: [5, 3.7], radius: 0.2}
- reach: {at: [1.4, 3.4], radius: 0.2}
- reach: {at: [5, 0.8], radius: 0.2}
- reach: {at: [5, 3.7], radius: 0.2}
- reach: {at: [1.4, 3.4], radius: 0.2}
- stop: {at: [0.6, 0.6], radius: 0.2}
reveal: [start]
briefing:
  waypoints: [[5, 0.8], [5, 3.7], [1.4, 3.4]]
  laps: 2
