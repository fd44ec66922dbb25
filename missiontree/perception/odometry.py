import math
from collections import deque

import numpy as np

from missiontree.geometry import Floats, Pose, Twist
from missiontree.geometry.arrays import Complexes, interpolate_rows
from missiontree.perception.heading import GyroHeading

_MEMORY = 2.0  # s; longer than a sweep plus its time on the wire, and as long as the tilt looks back
_SPEED_WINDOW = 0.1  # s


class WheelOdometry:
    """Dead reckoning from encoders, with a short history. It is smooth, and drifts."""

    def __init__(self, wheel_base: float) -> None:
        self._wheel_base = wheel_base
        self._wheels: tuple[float, float] | None = None
        self._history: deque[tuple[float, float, float, float, float]] = deque()
        self._forward = 0.0
        self.gyro = GyroHeading()
        self.pose = Pose()  # its heading is not wrapped
        self.travelled = 0.0  # along the ground, forwards or back

    def update(
        self, time: float, left: float, right: float, pitch_sine: float = 0.0, gyro_angle: float | None = None
    ) -> None:
        """Take in the wheels' total travel. On a slope, less of it is horizontal."""
        if self._history and time <= self._history[-1][0]:
            return
        last_left, last_right = self._wheels or (left, right)
        self._wheels = (left, right)
        distance = (left - last_left + right - last_right) / 2
        turn = (right - last_right - left + last_left) / self._wheel_base
        if gyro_angle is not None:
            turn = self.gyro.turn(time, gyro_angle, turn, (left, right) != (last_left, last_right))
        self.pose = self.pose.advanced(distance * math.sqrt(1 - min(pitch_sine**2, 1.0)), turn)
        self.travelled += abs(distance)
        self._forward += distance
        self._history.append((time, *self.pose, self._forward))
        while len(self._history) > 2 and self._history[1][0] < time - _MEMORY:
            self._history.popleft()

    @property
    def time(self) -> float:
        """Of the newest reading."""
        return self._history[-1][0]

    @property
    def velocity(self) -> Twist:
        newest = self._history[-1]
        for sample in reversed(self._history):
            if (elapsed := newest[0] - sample[0]) >= _SPEED_WINDOW - 1e-6:
                return Twist((newest[4] - sample[4]) / elapsed, (newest[3] - sample[3]) / elapsed)
        return Twist()

    def pose_at(self, time: float) -> Pose:
        """At a recent time; held at the ends of the history."""
        later = self._history[-1]
        for earlier in reversed(self._history):
            if earlier[0] <= time + 1e-9 and earlier is not later:
                share = (time - earlier[0]) / (later[0] - earlier[0])
                (_, x, y, theta, _), (_, to_x, to_y, to_theta, _) = earlier, later
                return Pose(
                    x + share * (to_x - x), y + share * (to_y - y), theta + share * (to_theta - theta)
                )
            if earlier[0] <= time + 1e-9:
                break
            later = earlier
        return Pose(*later[1:4])

    def places_at(self, times: Floats) -> Complexes:
        known_at, x, y, _, _ = zip(*self._history, strict=True)
        places: Complexes = np.interp(times, known_at, list(map(complex, x, y)))
        return places

    def poses_at(self, times: Floats) -> Floats:
        """Rows of (x, y, theta) at these recent times."""
        history = np.array(self._history)
        return interpolate_rows(times, history[:, 0], history[:, 1:4])
