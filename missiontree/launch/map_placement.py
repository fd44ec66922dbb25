"""Where a map that the user gave lies on a simulated course. It is for the eye and for warnings alone."""

from typing import NamedTuple

import numpy as np

from missiontree.geometry import Floats, Map, Pose
from missiontree.geometry.faces import faces_of
from missiontree.hal.sim.course import Course

_SAMPLE = 100  # cells of wall
_ON_A_WALL, _MOSTLY = 0.12, 0.6  # m; the share of them that must be
_APART = 1.0  # m between a course and a map that does not fit it


class MapPlacement(NamedTuple):
    origin: Pose  # of the map's frame, on the course
    is_apart: bool = False
    warning: str = ""


def place_map(floor_plan: Map, course: Course, start: Pose) -> MapPlacement:
    """A map is in the course's frame, in that of a robot which mapped it from this start, or in neither."""
    cells = np.argwhere(faces_of(floor_plan.occupied))
    points = floor_plan.frame.to_world(floor_plan.grid.centres_of(cells[:: 1 + len(cells) // _SAMPLE]))
    if not len(points) or _fits(points, course):
        return MapPlacement(Pose())
    advice = "Goals are in the map's frame, but the course's own goals are not."
    if _fits(start.to_world(points), course):
        return MapPlacement(start, False, f"warning: the map's origin is where the robot starts. {advice}")
    right_edge = np.vstack((course.shapes.starts, course.shapes.ends, start.position))[:, 0].max()
    beside = Pose(float(right_edge + _APART - floor_plan.corners[:, 0].min()))
    return MapPlacement(beside, True, f"warning: the map does not line up with the course. {advice}")


def _fits(points: Floats, course: Course) -> bool:
    return bool((course.shapes.distances(points) < _ON_A_WALL).mean() > _MOSTLY)
