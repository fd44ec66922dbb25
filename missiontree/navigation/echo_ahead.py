"""What an ultrasonic sensor last heard in the robot's way."""

import math
from typing import NamedTuple

from missiontree.geometry import Pose, wrap_angle
from missiontree.hal import Echo, SonarSpec

_DROPOUT = 0.25  # s of silence that the last echo outlasts, since silence is no proof of a clear way
_MOST_TRAVEL = 0.15  # m, after which an echo says too little about what is ahead


class _Heard(NamedTuple):
    time: float
    pose: Pose
    distance: float  # ahead of the axle; infinite for silence


def points_ahead(sonar: SonarSpec, bearing: float) -> bool:
    return abs(wrap_angle(bearing)) <= sonar.half_cone + 0.01


class EchoAhead:
    def __init__(self) -> None:
        self.heard_at = -math.inf  # of the latest echo from any bearing
        self._latest: _Heard | None = None

    def note(self, sonar: SonarSpec, echo: Echo, pose: Pose) -> None:
        """`pose` is the robot's at the time of the echo."""
        self.heard_at, latest = echo.time, self._latest
        if not points_ahead(sonar, echo.bearing):
            return
        if not math.isnan(echo.range):
            self._latest = _Heard(echo.time, pose, sonar.x + echo.range * math.cos(echo.bearing))
        elif latest is None or math.isinf(latest.distance) or echo.time - latest.time > _DROPOUT:
            self._latest = _Heard(echo.time, pose, math.inf)

    def distance(self, sonar: SonarSpec, pose: Pose) -> float | None:
        """Ahead of the axle. None if the sensor has not listened this way from about here."""
        if self._latest is None:
            return None
        moved = self._latest.pose.inverse().compose(pose)
        if abs(wrap_angle(moved.theta)) > sonar.half_cone or math.hypot(moved.x, moved.y) > _MOST_TRAVEL:
            return None
        return self._latest.distance - moved.x
