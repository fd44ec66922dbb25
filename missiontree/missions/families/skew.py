"""Leaning a generated maze, so that its walls no longer meet square."""

import math
from dataclasses import replace
from typing import TypeVar

import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.hal.sim.course import Course, Disc, Polygon, StopIn

Place = TypeVar("Place", bound=Pose | Disc | Polygon)


def skewed(maze: Course, angle: float) -> Course:
    """The walls that ran along y lean by `angle`. Boxes and discs move with them and keep their shape."""
    shear = np.array(((1.0, 0.0), (math.tan(angle), 1.0)))

    def moved(place: Place) -> Place:
        if isinstance(place, Polygon):
            return replace(place, corners=place.corners @ shear)
        assert isinstance(place, Pose | Disc)
        x = place.x + place.y * math.tan(angle)
        return place._replace(x=x) if isinstance(place, Pose) else replace(place, x=x)

    briefing = dict(maze.briefing)
    if "goal" in briefing:
        briefing["goal"] = (briefing["goal"] @ shear).tolist()
    bounds, pixels = maze.bounds, maze.camera_pixels
    if maze.bounds is not None:
        bounds = _box_around(maze.bounds, shear)
        # The camera takes in more ground, and is as sharp as it was.
        pixels = round(pixels * np.ptp(bounds, axis=0).max() / np.ptp(maze.bounds, axis=0).max())
    return replace(
        maze,
        start=replace(maze.start, where=moved(maze.start.where)),
        walls=[wall @ shear for wall in maze.walls],
        doors=[replace(door, ends=door.ends @ shear) for door in maze.doors],
        boxes=[replace(box, pose=moved(box.pose)) for box in maze.boxes],
        cylinders=[moved(cylinder) for cylinder in maze.cylinders],
        goals=[StopIn(moved(goal.region)) if isinstance(goal, StopIn) else goal for goal in maze.goals],
        briefing=briefing,
        bounds=bounds,
        camera_pixels=pixels,
    )


def _box_around(bounds: Floats, shear: Floats) -> Floats:
    (left, bottom), (right, top) = bounds
    corners = np.array(((left, bottom), (left, top), (right, bottom), (right, top))) @ shear
    return np.array((corners.min(axis=0), corners.max(axis=0)))
