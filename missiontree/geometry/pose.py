import math
from typing import NamedTuple

import numpy as np

from missiontree.geometry.arrays import Floats


def wrap_angle(angle: float) -> float:
    """The same direction, in [-pi, pi)."""
    return (angle + math.pi) % math.tau - math.pi


class Pose(NamedTuple):
    """A position and heading, and equally the frame that stands there."""

    x: float = 0.0
    y: float = 0.0
    theta: float = 0.0

    @property
    def position(self) -> Floats:
        return np.array((self.x, self.y))

    def compose(self, local: "Pose") -> "Pose":
        """`local`, given in this frame, in the outer frame."""
        cos, sin = math.cos(self.theta), math.sin(self.theta)
        return Pose(
            self.x + cos * local.x - sin * local.y,
            self.y + sin * local.x + cos * local.y,
            self.theta + local.theta,
        )

    def inverse(self) -> "Pose":
        cos, sin = math.cos(self.theta), math.sin(self.theta)
        return Pose(-cos * self.x - sin * self.y, sin * self.x - cos * self.y, -self.theta)

    def advanced(self, distance: float, turn: float = 0.0) -> "Pose":
        """The pose after driving a short arc."""
        heading = self.theta + turn / 2
        return Pose(
            self.x + distance * math.cos(heading), self.y + distance * math.sin(heading), self.theta + turn
        )

    def to_world(self, points: Floats) -> Floats:
        return points @ self._rotation().T + self.position

    def to_local(self, points: Floats) -> Floats:
        return (points - self.position) @ self._rotation()

    def distance_to(self, point: "Floats | Pose") -> float:
        return math.hypot(point[0] - self.x, point[1] - self.y)

    def bearing_to(self, point: "Floats | Pose") -> float:
        """How far to turn to face the point."""
        return wrap_angle(math.atan2(point[1] - self.y, point[0] - self.x) - self.theta)

    def _rotation(self) -> Floats:
        cos, sin = math.cos(self.theta), math.sin(self.theta)
        return np.array(((cos, -sin), (sin, cos)))
