"""A course as the page draws it."""

from typing import Any

import numpy as np

from missiontree.geometry import Pose
from missiontree.hal.floor import INKS
from missiontree.hal.sim.course import Course, Disc
from missiontree.runtime.pictures import map_picture


def outline_of(course: Course) -> dict[str, Any]:
    return {
        "walls": [_listed(wall) for wall in course.walls],
        "tape": [
            {"path": _listed(tape.points), "width": tape.width, "color": INKS[tape.color]}
            for tape in course.tape
        ],
        "boxes": [_listed(box.outline) for box in course.boxes],
        "cylinders": [(each.x, each.y, each.radius, bool(each.name)) for each in course.cylinders],
        "doors": [_listed(door.ends) for door in course.doors],
        "hills": [(hill.x, hill.y, hill.radius, hill.top_radius) for hill in course.hills],
        "bridges": [{"path": _listed(each.path.points), "width": each.width} for each in course.bridges],
        "discs": [(each.x, each.y, each.radius) for each in course.regions if isinstance(each, Disc)],
        "regions": [_listed(each.corners) for each in course.regions if not isinstance(each, Disc)],
        "plan": course.floor_plan and map_picture(course.floor_plan.map, Pose()),
    }


def _listed(points: Any) -> Any:
    return np.round(points, 3).tolist()
