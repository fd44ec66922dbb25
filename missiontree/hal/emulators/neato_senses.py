"""What an emulated Neato senses that the simulator does not model."""

import math
import random
from collections import deque

import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.hal.messages import GRAVITY
from missiontree.hal.sim.simulator import Simulator

_FLOOR_MM = {"xv": (60, 60), "xv34": (0, 0), "botvac": (12, 14)}  # left and right, as in public captures
# No capture shows a drop, so these two are assumptions.
_NOTHING_BELOW_MM = 150
_DROP_SENSORS = np.array(((0.13, 0.14), (0.13, -0.14)))  # m; under the front corners
_AVERAGED_OVER = 0.45  # s, as in recordings from Olin's Botvacs
_JITTER = 0.01  # g; the averaging must not make the readings quieter than the simulator's own


class DropSensors:
    """The floor ends at a straight edge, `edge` metres ahead of where the axle starts."""

    def __init__(self, simulator: Simulator, family: str) -> None:
        self.edge = math.inf
        self.least_room = math.inf  # m from a wheel to the edge; negative once one has gone over
        self._simulator = simulator
        self._floor = _FLOOR_MM[family]
        self._wheels = simulator.spec.drive.wheel_base / 2 * np.array(((0.0, 1.0), (0.0, -1.0)))
        simulator.watchers.append(self._watch_wheels)

    def millimetres(self, is_held_up: bool) -> list[int]:
        rooms = self._rooms(self._simulator.true_pose, _DROP_SENSORS)
        return [
            _NOTHING_BELOW_MM if is_held_up or room < 0 else floor
            for room, floor in zip(rooms, self._floor, strict=True)
        ]

    def _watch_wheels(self, _: float, pose: Pose) -> None:
        if self.edge < math.inf:
            self.least_room = min(self.least_room, float(self._rooms(pose, self._wheels).min()))

    def _rooms(self, pose: Pose, points: Floats) -> Floats:
        return self.edge - self._simulator.start.to_local(pose.to_world(points))[:, 0]


class AveragingAccelerometer:
    """A Botvac reports the mean of what it has lately felt."""

    def __init__(self, simulator: Simulator, rng: random.Random) -> None:
        self._simulator = simulator
        self._rng = rng
        self._steps: deque[tuple[float, float, float, float]] = deque()  # when each ended, and x, y and z
        simulator.watchers.append(self._feel)

    def read(self) -> list[float]:
        """Forward, left and up, in g."""
        if not self._steps:
            return [0.0, 0.0, 1.0]
        steps = np.array(self._steps)
        durations = np.diff(steps[:, 0], prepend=steps[-1, 0] - _AVERAGED_OVER)
        mean = np.average(steps[:, 1:], axis=0, weights=durations) / GRAVITY
        return [each + self._rng.gauss(0, _JITTER) for each in mean.tolist()]

    def _feel(self, time: float, _: Pose) -> None:
        if felt := self._simulator.observe(time).acceleration:
            self._steps.append((time, felt.x, felt.y, felt.z))
            while self._steps[0][0] <= time - _AVERAGED_OVER:
                self._steps.popleft()
