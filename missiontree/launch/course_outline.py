"""A course as the page draws it."""

from typing import Any

import numpy as np

from missiontree.geometry import Pose
from missiontree.hal.floor import INKS
from missiontree.hal.sim.course import Course, Cross, Disc, Follow, Goal, Touch
from missiontree.hal.sim.simulator import Simulator
from missiontree.hal.walking import LEG_RADIUS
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
        "goals": [_place_of(goal, course) for goal in course.goals],
        "people": [{"name": each.name, "path": _listed(each.path)} for each in course.people],
        "leg_radius": LEG_RADIUS,
        "sweep": 2 * course.spec.footprint.radius if course.is_to_be_covered else None,
        "plan": course.floor_plan and map_picture(course.floor_plan.map, Pose()),
    }


def moving_parts_of(simulator: Simulator) -> dict[str, Any]:
    figures = simulator.referee.figures()
    shares = [f"{name} {100 * figures[name]:.0f} %" for name in ("covered", "followed") if name in figures]
    return {
        "doors": simulator.world.doors_open,
        "legs": _listed(simulator.world.legs) or None,
        "tally": " · ".join(shares) or None,
        "met": simulator.referee.goals_met,
        "foul": simulator.referee.foul or None,
        "speed": getattr(simulator.clock, "speed", 1.0),
    }


def _place_of(goal: Goal, course: Course) -> Any:
    """Where its number is shown."""
    if isinstance(goal, Touch):
        return next([each.x, each.y] for each in course.cylinders if each.name == goal.name)
    if isinstance(goal, Follow):
        return _listed(next(each.path[-1] for each in course.people if each.name == goal.name))
    if isinstance(goal, Cross):
        return _listed(goal.path.points[-1])
    region = goal.region
    return [region.x, region.y] if isinstance(region, Disc) else _listed(region.corners.mean(axis=0))


def _listed(points: Any) -> Any:
    return np.round(points, 3).tolist()
