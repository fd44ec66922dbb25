"""The robot's body among the course's solid shapes."""

import math
from typing import NamedTuple

import numpy as np

from missiontree.errors import InputError
from missiontree.geometry import Floats, Footprint, Ints, Pose
from missiontree.geometry.arrays import lengths
from missiontree.hal.sim.course import Course, Placement
from missiontree.hal.sim.world import Neighbourhood, World
from missiontree.hal.walking import LEG_RADIUS, legs_of

CONTACT_GAP = 0.001  # m; nearer than this is a contact
FAR_GAP = 0.5  # m; wider gaps are not measured
_RESTING_GAP = 1e-5  # m; where a blocked body stops, so that a rounded trace never shows an overlap
_ROOM_TO_TURN = 0.03  # m beyond the turning radius
_PLACEMENT_TRIES = 2000
_SURELY_CLEAR = 0.012  # m; beyond any gap that the referee or the bumpers care about
_NO_POINTS = np.empty((0, 2))


class Gaps(NamedTuple):
    """The body's gap to each nearby shape, that shape's number, and its nearest point in the body's frame."""

    widths: Floats
    numbers: Ints
    points: Floats


class Body:
    """Holds the true pose, and never lets it overlap anything.

    Gaps are measured again only once the body has used up half its room, and so on every step near a contact.
    """

    def __init__(self, footprint: Footprint, world: World, pose: Pose) -> None:
        self._footprint = footprint
        self._swing = 0.0 if footprint.front is None else footprint.turning_radius
        self._nearby = Neighbourhood(world, footprint.turning_radius + FAR_GAP, slack=0.5)
        self.pose = self._measured_at = pose
        self._least = 0.0
        self.put(pose)

    def put(self, pose: Pose) -> None:
        self._settle(pose, self._measure(pose))

    @property
    def contact_points(self) -> Floats:
        """In the body's frame."""
        return self.gaps.points[self.gaps.widths < CONTACT_GAP] if self._least < CONTACT_GAP else _NO_POINTS

    def move_towards(self, goal: Pose) -> float:
        """Go there, or as far as the first contact. Returns the share of the way that was covered."""
        start, since = self.pose, self._measured_at
        moved = goal.distance_to(since) + self._swing * abs(goal.theta - since.theta)
        if goal == start or moved < (self._least - _SURELY_CLEAR) / 2:
            self.pose = goal
            return 1.0
        if self._try(goal):
            return 1.0
        clear, blocked = 0.0, 1.0
        for _ in range(8):
            middle = (clear + blocked) / 2
            fits = self._try(Pose(*(a + middle * (b - a) for a, b in zip(start, goal, strict=True))))
            clear, blocked = (middle, blocked) if fits else (clear, middle)
        return clear

    def _measure(self, pose: Pose) -> Gaps:
        shapes, numbers = self._nearby.around(pose)
        widths, points = shapes.gaps(self._footprint, pose) if len(numbers) else (np.empty(0), _NO_POINTS)
        return Gaps(widths, numbers, points)

    def _settle(self, pose: Pose, gaps: Gaps) -> None:
        self.pose = self._measured_at = pose
        self.gaps, self._least = gaps, float(gaps.widths.min(initial=FAR_GAP))

    def _try(self, pose: Pose) -> bool:
        gaps = self._measure(pose)
        if gaps.widths.min(initial=FAR_GAP) < _RESTING_GAP:
            return False
        self._settle(pose, gaps)
        return True


def place(placement: Placement, course: Course, footprint: Footprint, rng: np.random.Generator) -> Pose:
    """The placement's pose, or one drawn from its polygon with room to turn."""
    where, legs = placement.where, legs_of(course.walkers())
    if isinstance(where, Pose):
        gap = course.shapes.gaps(footprint, where)[0].min(initial=math.inf)
        if gap < CONTACT_GAP or course.is_buried(where.position):
            message = f"At ({where.x:g}, {where.y:g}) the robot overlaps an obstacle. Move it clear."
            raise InputError(message, placement.location)
        if footprint.gaps(where.to_local(legs)).min(initial=math.inf) < LEG_RADIUS + CONTACT_GAP:
            message = f"At ({where.x:g}, {where.y:g}) the robot overlaps a person. Move one of them clear."
            raise InputError(message, placement.location)
        return where
    room = footprint.turning_radius + _ROOM_TO_TURN
    for _ in range(_PLACEMENT_TRIES):
        point = rng.uniform(where.corners.min(axis=0), where.corners.max(axis=0))
        nearest = min(
            course.shapes.distances(point), lengths(legs - point).min(initial=math.inf) - LEG_RADIUS
        )
        if where.contains(point) and not course.is_buried(point) and nearest >= room:
            return Pose(float(point[0]), float(point[1]), rng.uniform(-math.pi, math.pi))
    message = f"Found no place in this polygon that is {room:.2f} m from every obstacle. Enlarge it."
    raise InputError(message, placement.location)
