"""Courses to course files."""

import math
from typing import Any

import numpy as np
import yaml

from missiontree.geometry import Pose
from missiontree.hal.sim.course import Course, Cover, Cross, Disc, Follow, Goal, Polygon, Reach, Touch
from missiontree.hal.sim.course_file import FORMAT


def course_text(course: Course) -> str:
    """Of a generated course, which names no other file. Lengths are rounded to a tenth of a millimetre."""
    heading = {
        "format": FORMAT,
        "robot": course.robot,
        "time_limit_s": course.time_limit,
        "start": _place(course.start.where),
        "bounds": course.bounds,
        "camera": course.camera_pixels and {"pixels": course.camera_pixels},
        "battery": course.battery and vars(course.battery),
        "bumps": course.allows_bumps and "allowed",
        "reveal": sorted(course.reveal),
        "briefing": course.briefing,
    }
    lists = {
        "walls": course.walls,
        "tape": [{"path": each.points, "width": each.width, "color": each.color} for each in course.tape],
        "boxes": [
            _place(each.pose) | {"size": (each.length, each.width), "hidden": each.hidden}
            for each in course.boxes
        ],
        "cylinders": [_place(each) | {"name": each.name, "hidden": each.hidden} for each in course.cylinders],
        "doors": [vars(each) for each in course.doors],
        "hills": [
            _place(each) | {"top_radius": each.top_radius, "height": each.height} for each in course.hills
        ],
        "people": [vars(each) for each in course.people],
        "kidnaps": [{"at_s": each.time, "to": _place(each.to.where)} for each in course.kidnaps],
        "goals": [_goal(each) for each in course.goals],
    }
    lines = [f"{key}: {_inline(value)}" for key, value in _plain(heading).items() if value]
    for key, items in _plain(lists).items():
        lines += [f"{key}:", *(f"- {_inline(item)}" for item in items)] if items else []
    return "\n".join(lines) + "\n"


def _place(where: Pose | Disc | Polygon) -> dict[str, Any]:
    if isinstance(where, Polygon):
        return {"within": where.corners}
    if isinstance(where, Disc):
        return {"at": (where.x, where.y), "radius": where.radius}
    return {"at": (where.x, where.y), "heading_deg": math.degrees(where.theta)}


def _goal(goal: Goal) -> dict[str, Any]:
    if isinstance(goal, Touch):
        return {"touch": goal.name}
    if isinstance(goal, Cross):
        return {"cross": {"path": goal.path.points, "width": goal.width}}
    if isinstance(goal, Cover):
        return {"cover": _place(goal.region) | {"share": goal.share}}
    if isinstance(goal, Follow):
        return {"follow": {"name": goal.name, "between": (goal.near, goal.far), "share": goal.share}}
    return {"reach" if isinstance(goal, Reach) else "stop": _place(goal.region)}


def _plain(value: Any) -> Any:
    """Without the keys that are false or have no text, which is what leaving them out means."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        plain = {key: _plain(each) for key, each in value.items()}
        return {key: each for key, each in plain.items() if each is not False and each != ""}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return int(rounded) if (rounded := round(value, 4)).is_integer() else rounded
    return value


def _inline(value: Any) -> str:
    return yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=math.inf).strip()[1:-1]
