"""The slope of the ground, from an accelerometer that also feels the robot's own motion."""

import cmath
import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from missiontree.perception.odometry import WheelOdometry

_HALF_WINDOW = 0.2  # s; the estimate lags by this much
_MARGIN_RAW, _MARGIN_CALIBRATED = math.radians(4.0), math.radians(0.8)


class Tilt(NamedTuple):
    """The ground's slope under the robot, in radians."""

    angle: float = 0.0
    uphill: float = 0.0  # bearing from straight ahead

    @property
    def pitch_sine(self) -> float:
        """Positive with the nose up."""
        return math.sin(self.angle) * math.cos(self.uphill)


class TiltEstimator:
    """Averages the felt force over a triangular window, and takes away the robot's own acceleration.

    That average of an acceleration is exactly the second difference of position, so coarse encoders are
    never differentiated tick by tick. Working in the odometry's frame keeps turning from smearing it.
    """

    def __init__(self) -> None:
        self._to_body = np.eye(3)
        self._samples: deque[tuple[float, complex, float]] = deque()
        self.margin = _MARGIN_RAW  # the tilt that a level robot could be mistaken to have
        self.tilt = Tilt()

    def calibrate(self, readings_at_rest: Sequence[Sequence[float]]) -> None:
        """Take these (x, y, z) readings as level, which covers both sensor offset and a crooked mount."""
        up = np.mean(readings_at_rest, axis=0)
        up /= np.linalg.norm(up)
        if up[2] <= 0.5:
            raise ValueError("the accelerometer is over 60 degrees from level; check its axes")
        x, y, z = up
        skew = np.array(((0, 0, -x), (0, 0, -y), (x, y, 0)))
        self._to_body = np.eye(3) + skew + skew @ skew / (1 + z)
        self._samples.clear()
        self.margin, self.tilt = _MARGIN_CALIBRATED, Tilt()

    def update(self, time: float, reading: Sequence[float], odometry: WheelOdometry) -> None:
        """Take in a reading in m/s², once the odometry has had this tick's encoders."""
        heading = cmath.rect(1, odometry.pose.theta)
        if not self._samples or time > self._samples[-1][0]:
            x, y, z = (self._to_body @ reading).tolist()
            self._samples.append((time, complex(x, y) * heading, z))
        while len(self._samples) > 1 and self._samples[1][0] <= time - 2 * _HALF_WINDOW:
            self._samples.popleft()
        total, sideways, upward = 0.0, 0j, 0.0
        for then, level, up in self._samples:  # about eight, for which numpy would be slower
            weight = max(_HALF_WINDOW - abs(time - _HALF_WINDOW - then), 1e-9)
            total, sideways, upward = total + weight, sideways + weight * level, upward + weight * up
        early, middle, late = (complex(*odometry.pose_at(time - lag * _HALF_WINDOW)[:2]) for lag in (2, 1, 0))
        own = (early - 2 * middle + late) / _HALF_WINDOW**2
        felt = (sideways / total - own) / heading
        self.tilt = Tilt(math.atan2(abs(felt), upward / total), cmath.phase(felt))
