import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from missiontree.geometry.arrays import Floats, as_complex, as_points


def wrap_angle(angle: float) -> float:
    """The same direction, in [-pi, pi)."""
    return (angle + math.pi) % math.tau - math.pi


class Pose(NamedTuple):
    """A position and heading, and equally the frame that stands there."""

    x: float = 0.0
    y: float = 0.0
    theta: float = 0.0

    @classmethod
    def parse(cls, value: Any) -> "Pose":
        """From [x, y], [x, y, heading_deg], or the same as text."""
        x, y, heading_deg = [*_numbers(value, (2, 3), "x,y or x,y,heading_deg"), 0.0][:3]
        return cls(x, y, math.radians(heading_deg))

    @classmethod
    def _sources(cls) -> tuple[type, ...]:
        return (Point,)

    def to_text(self) -> str:
        return f"{self.x},{self.y},{math.degrees(self.theta)}"

    @property
    def position(self) -> Floats:
        return np.array((self.x, self.y))

    def as_row(self) -> Floats:
        return np.array([self])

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
        return as_points(as_complex(points) * cmath.rect(1, self.theta) + complex(self.x, self.y))

    def to_local(self, points: Floats) -> Floats:
        return as_points((as_complex(points) - complex(self.x, self.y)) * cmath.rect(1, -self.theta))

    def distance_to(self, point: "Floats | Pose | Point") -> float:
        return math.hypot(point[0] - self.x, point[1] - self.y)

    def bearing_to(self, point: "Floats | Pose | Point") -> float:
        """How far to turn to face the point."""
        return wrap_angle(math.atan2(point[1] - self.y, point[0] - self.x) - self.theta)


def step_between(first: Pose, second: Pose) -> Pose:
    """The second as seen from the first, with its heading wrapped."""
    step = first.inverse().compose(second)
    return step._replace(theta=wrap_angle(step.theta))


class Point(NamedTuple):
    """A place, as a port takes it: [x, y] or "x,y"."""

    x: float
    y: float

    @classmethod
    def parse(cls, value: Any) -> "Point":
        """A pose serves as a point, and its heading is dropped."""
        return cls(*_numbers(value, (2, 3), "x,y")[:2])

    @classmethod
    def _sources(cls) -> tuple[type, ...]:
        return (Pose,)

    def to_text(self) -> str:
        return f"{self.x},{self.y}"

    @property
    def position(self) -> Floats:
        return np.array(self)


def _numbers(value: Any, counts: tuple[int, ...], form: str) -> list[float]:
    try:
        items = value.strip("[]() ").replace(";", ",").split(",") if isinstance(value, str) else value
        numbers = [float(item) for item in items]
    except (TypeError, ValueError):
        numbers = []
    if len(numbers) not in counts or not all(abs(number) < 1e7 for number in numbers):
        raise ValueError(f"expected {form}, such as 1.5,2")
    return numbers
