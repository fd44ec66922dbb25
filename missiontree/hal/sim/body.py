"""The robot's body among the course's solid shapes."""

import math

import numpy as np

from missiontree.errors import InputError
from missiontree.geometry import Floats, Footprint, Pose
from missiontree.hal.sim.course import Course, Placement

CONTACT_GAP = 0.001  # m; nearer than this is a contact
_RESTING_GAP = 1e-5  # m; where a blocked body stops, so that a rounded trace never shows an overlap
_ROOM_TO_TURN = 0.03  # m beyond the turning radius
_PLACEMENT_TRIES = 2000


class Body:
    """Holds the true pose, and never lets it overlap anything."""

    def __init__(self, footprint: Footprint, course: Course, pose: Pose) -> None:
        self._footprint = footprint
        self._shapes = course.shapes
        self.put(pose)

    def put(self, pose: Pose) -> None:
        self.pose = pose
        # Segments first and then cylinders, as in Shapes.gaps.
        self.gaps, self._nearest_points = self._shapes.gaps(self._footprint, pose)

    @property
    def contact_points(self) -> Floats:
        """In the body's frame."""
        return self._nearest_points[self.gaps < CONTACT_GAP]

    def move_towards(self, goal: Pose) -> float:
        """Go there, or as far as the first contact. Returns the share of the way that was covered."""
        start = self.pose
        if goal == start or self._try(goal):
            return 1.0
        clear, blocked = 0.0, 1.0
        for _ in range(8):
            middle = (clear + blocked) / 2
            fits = self._try(Pose(*(a + middle * (b - a) for a, b in zip(start, goal, strict=True))))
            clear, blocked = (middle, blocked) if fits else (clear, middle)
        return clear

    def _try(self, pose: Pose) -> bool:
        gaps, points = self._shapes.gaps(self._footprint, pose)
        if gaps.min(initial=math.inf) < _RESTING_GAP:
            return False
        self.pose, self.gaps, self._nearest_points = pose, gaps, points
        return True


def place(placement: Placement, course: Course, footprint: Footprint, rng: np.random.Generator) -> Pose:
    """The placement's pose, or one drawn from its polygon with room to turn."""
    where = placement.where
    if isinstance(where, Pose):
        gap = course.shapes.gaps(footprint, where)[0].min(initial=math.inf)
        if gap < CONTACT_GAP or course.is_inside_box(where.position):
            message = f"At ({where.x:g}, {where.y:g}) the robot overlaps an obstacle. Move it clear."
            raise InputError(message, placement.location)
        return where
    room = footprint.turning_radius + _ROOM_TO_TURN
    for _ in range(_PLACEMENT_TRIES):
        point = rng.uniform(where.corners.min(axis=0), where.corners.max(axis=0))
        if (
            where.contains(point)
            and course.shapes.distances(point) >= room
            and not course.is_inside_box(point)
        ):
            return Pose(float(point[0]), float(point[1]), rng.uniform(-math.pi, math.pi))
    message = f"Found no place in this polygon that is {room:.2f} m from every obstacle. Enlarge it."
    raise InputError(message, placement.location)
