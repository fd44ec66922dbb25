"""What is solid on a course right now, as its doors open and shut and its people walk."""

import math
from dataclasses import replace

import numpy as np

from missiontree.geometry import Floats, Footprint, Ints, Pose
from missiontree.geometry.shapes import Shapes
from missiontree.hal.sim.course import Course
from missiontree.hal.walking import LEG_RADIUS, legs_of

_DOOR_ROOM = 0.02  # m by which the body must have cleared a door for it to shut
_AWAY = 1e7  # m; an open door is moved there, so that every shape keeps its number


class World:
    def __init__(self, course: Course, footprint: Footprint) -> None:
        self._course = course
        self._footprint = footprint
        self._first_door = len(course.shapes.starts) - len(course.doors)
        self._doorways = [Shapes.of([door.ends], []) for door in course.doors]
        self.doors_open = [True] * len(course.doors)
        self.shapes = self._solid()
        self.walkers = course.walkers()
        self.legs = legs_of(self.walkers)  # numbered after all the shapes

    def move_people(self, elapsed: float, pose: Pose) -> None:
        for walker in self.walkers:
            walker.walk(elapsed, self._footprint, pose)
        self.legs = legs_of(self.walkers)

    def move_doors(self, time: float, pose: Pose) -> bool:
        """Returns whether any door moved."""
        wanted = [
            door.is_open(time) or (was_open and doorway.gaps(self._footprint, pose)[0][0] < _DOOR_ROOM)
            for door, doorway, was_open in zip(
                self._course.doors, self._doorways, self.doors_open, strict=True
            )
        ]
        if wanted == self.doors_open:
            return False
        self.doors_open = [bool(is_open) for is_open in wanted]
        self.shapes = self._solid()
        return True

    def _solid(self) -> Shapes:
        shapes = self._course.shapes
        shift = np.zeros((len(shapes.starts), 1))
        shift[self._first_door :, 0] = _AWAY * np.array(self.doors_open)
        return replace(shapes, starts=shapes.starts + shift, ends=shapes.ends + shift)


class Neighbourhood:
    """The shapes within reach of a moving body, so that a large course costs no more than a small one."""

    def __init__(self, world: World, reach: float, slack: float) -> None:
        self._world = world
        self._reach = reach
        self._slack = slack
        self._source: Shapes | None = None
        self._anchor = Pose(math.inf)

    def around(self, pose: Pose, legs: Floats | None = None) -> tuple[Shapes, Ints]:
        """The shapes, and their numbers on the course. People's legs are where they are now, unless given."""
        if self._source is not self._world.shapes or pose.distance_to(self._anchor) > self._slack:
            self._source, self._anchor = self._world.shapes, pose
            self._near = self._source.near(pose.position, self._reach + self._slack)
        if not self._world.walkers:
            return self._near
        (shapes, numbers), whole = self._near, self._world.shapes
        legs = self._world.legs if legs is None else legs
        radii = np.concatenate((shapes.radii, np.full(len(legs), LEG_RADIUS)))
        numbers = np.concatenate((numbers, len(whole.starts) + len(whole.radii) + np.arange(len(legs))))
        return Shapes(shapes.starts, shapes.ends, np.concatenate((shapes.centres, legs)), radii), numbers
