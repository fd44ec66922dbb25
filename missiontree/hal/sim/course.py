"""A course: the world that a mission runs in, and the goals that it is judged by."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from missiontree.errors import Location
from missiontree.geometry import Floats, Path, Pose
from missiontree.geometry.arrays import lengths
from missiontree.geometry.segments import inside_polygon, rectangle
from missiontree.geometry.shapes import Shapes


@dataclass(frozen=True)
class Disc:
    x: float
    y: float
    radius: float

    def contains(self, point: Floats) -> bool:
        return bool(lengths(point - (self.x, self.y)) <= self.radius)


@dataclass(frozen=True, eq=False)
class Polygon:
    corners: Floats

    def contains(self, point: Floats) -> bool:
        return bool(inside_polygon(point, self.corners))


@dataclass(frozen=True)
class Box:
    pose: Pose
    length: float
    width: float
    hidden: bool = False

    @property
    def outline(self) -> Floats:
        return rectangle(self.pose, self.length, self.width)


@dataclass(frozen=True)
class Cylinder(Disc):
    name: str = ""
    hidden: bool = False


@dataclass(frozen=True)
class Hill(Disc):
    top_radius: float
    height: float


@dataclass(frozen=True)
class Placement:
    """A pose, or a polygon to draw one from."""

    where: Pose | Polygon
    location: Location | None = None


@dataclass(frozen=True)
class Kidnap:
    time: float
    to: Placement


@dataclass(frozen=True)
class Reach:
    region: Disc | Polygon


@dataclass(frozen=True)
class StopIn:
    region: Disc | Polygon


@dataclass(frozen=True)
class Touch:
    name: str


@dataclass(frozen=True)
class Cross:
    path: Path
    width: float


Goal = Reach | StopIn | Touch | Cross


@dataclass(frozen=True, kw_only=True, eq=False)
class Course:
    start: Placement
    time_limit: float
    robot: str = "neato"
    walls: list[Floats] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)
    cylinders: list[Cylinder] = field(default_factory=list)
    hills: list[Hill] = field(default_factory=list)
    kidnaps: list[Kidnap] = field(default_factory=list)
    goals: list[Goal] = field(default_factory=list)
    briefing: dict[str, Any] = field(default_factory=dict)
    reveal: frozenset[str] = frozenset()
    bounds: Floats | None = None

    @cached_property
    def shapes(self) -> Shapes:
        """Everything solid. The circles are in the order of `cylinders`."""
        circles = [(cylinder.x, cylinder.y, cylinder.radius) for cylinder in self.cylinders]
        return Shapes.of([*self.walls, *(box.outline for box in self.boxes)], circles)

    def is_inside_box(self, point: Floats) -> bool:
        outlines = np.array([box.outline for box in self.boxes]).reshape(-1, 5, 2)
        return bool(inside_polygon(np.broadcast_to(point, (len(outlines), 2)), outlines).any())
