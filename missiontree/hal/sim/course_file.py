"""Course files (YAML, format 1) to courses."""

import math
from pathlib import Path as FilePath

import numpy as np

from missiontree.errors import InputError, quoted
from missiontree.formats.maps import MapFile, read_map
from missiontree.formats.text import read_text
from missiontree.formats.yaml_document import Value, parse_yaml
from missiontree.geometry import Floats
from missiontree.hal.floor import TAPE_WIDTH, Tape
from missiontree.hal.messages import COLORS
from missiontree.hal.robot_file import Settings, read_description
from missiontree.hal.sim.course import (
    Box,
    Charge,
    Course,
    Cylinder,
    Door,
    Hill,
    Kidnap,
)
from missiontree.hal.sim.course_goals import read_goals
from missiontree.hal.sim.course_values import (
    read_choice,
    read_disc,
    read_path,
    read_placement,
    read_point,
    read_points,
    read_pose,
    read_positive,
)
from missiontree.hal.walking import WALKING_SPEED, Person

FORMAT = 1
MAX_MEGABYTES = 20
MAX_SEGMENTS = 200_000
MAX_OF_A_KIND = 100  # hills, doors, people or presses
MAX_PIXELS = 1024
_PRESS = 0.3  # s
_LONGEST_WALK, _FASTEST_WALK = 4000.0, 5.0  # m; m/s
_MAX_VALUES = 8 * MAX_SEGMENTS  # a wall of one segment is seven values
_OPTIONAL_KEYS = (
    "robot map walls tape boxes cylinders doors hills kidnaps bounds camera goals briefing reveal "
    "people battery bumps presses"
)


def read_course(path: FilePath) -> Course:
    return parse_course(read_text(path, MAX_MEGABYTES, "course file"), path)


def parse_course(text: str, source: FilePath | str) -> Course:
    document = parse_yaml(text, source, _MAX_VALUES)
    _check_format(document)
    nothing = Value("", source, 1)
    fields = dict.fromkeys(_OPTIONAL_KEYS.split(), nothing)
    fields |= document.fields("A course", "format time_limit_s start", _OPTIONAL_KEYS)
    reveal = frozenset(
        read_choice(item, "reveal", ("map", "start")) for item in fields["reveal"].items("reveal")
    )
    floor_plan = _floor_plan(fields["map"])
    _check_size(fields, floor_plan)
    cylinders = [_cylinder(item) for item in fields["cylinders"].items("cylinders")]
    people = _people(fields["people"].items("people"))
    robot = _robot(fields["robot"])
    return Course(
        time_limit=read_positive(fields["time_limit_s"], "time_limit_s", most=math.inf),
        start=read_placement(fields["start"], "start"),
        walls=[read_points(item, "A wall", 2) for item in fields["walls"].items("walls")],
        boxes=[_box(item) for item in fields["boxes"].items("boxes")],
        cylinders=cylinders,
        hills=[_hill(item) for item in fields["hills"].items("hills")],
        kidnaps=[_kidnap(item) for item in fields["kidnaps"].items("kidnaps")],
        people=people,
        battery=_battery(fields["battery"]),
        presses=[_press(item) for item in fields["presses"].items("presses")],
        allows_bumps=_allows_bumps(fields["bumps"]),
        goals=read_goals(fields["goals"].items("goals"), cylinders, people),
        briefing={key: value.plain() for key, value in fields["briefing"].mapping("briefing").items()},
        reveal=reveal,
        bounds=_bounds(fields["bounds"]),
        robot=robot.model,
        robot_file=robot,
        tape=[_tape(item) for item in fields["tape"].items("tape")],
        doors=[_door(item) for item in fields["doors"].items("doors")],
        floor_plan=floor_plan,
        camera_pixels=_camera_pixels(fields),
    )


def _check_format(document: Value) -> None:
    """Comes first, since a later format may have keys that this one would call mistakes."""
    for key, value in document.mapping("A course").items():
        if key.lower() == "format" and value.number("format") != FORMAT:
            raise value.error(
                f"This missiontree reads course format {FORMAT}, not {value.content}. Upgrade it."
            )


def _robot(value: Value) -> Settings:
    try:
        return (
            Settings()
            if value.is_null
            else read_description(value.text("robot"), FilePath(value.file).parent)
        )
    except InputError as error:
        if error.location and error.location.line:
            raise
        named = f" {quoted(value.content)}" if error.location else ""
        raise value.error(error.message.replace("this robot file", f"the robot file{named}")) from None


def _tape(value: Value) -> Tape:
    fields = value.fields("A tape", "path", "width color name")
    return Tape(
        read_points(fields["path"], "The path", 2),
        read_positive(fields["width"], "A tape's width in metres", most=5)
        if "width" in fields
        else TAPE_WIDTH,
        read_choice(fields["color"], "color", COLORS) if "color" in fields else "black",
    )


def _floor_plan(value: Value) -> MapFile | None:
    if value.is_null:
        return None
    fields = value.fields("map", "file", "scale") if isinstance(value.content, dict) else {"file": value}
    path = FilePath(value.file).parent / fields["file"].text("The map's file").replace("\\", "/")
    plan = read_map(path, read_positive(fields["scale"], "scale") if "scale" in fields else None)
    if plan.in_cells:
        raise value.error("A Moving AI map needs the size of a cell: map: {file: NAME, scale: 0.5}.")
    return plan


def _camera_pixels(fields: dict[str, Value]) -> int:
    if fields["camera"].is_null:
        return 0
    if fields["bounds"].is_null:
        raise fields["camera"].error('A camera needs "bounds", the corners of what it sees.')
    return math.ceil(
        read_positive(fields["camera"].fields("camera", "pixels")["pixels"], "pixels", most=MAX_PIXELS)
    )


def _bounds(value: Value) -> Floats | None:
    corners = None if value.is_null else read_points(value, "bounds", 2)
    if corners is not None and np.ptp(corners, axis=0).min() == 0:
        raise value.error("bounds must be two opposite corners.")
    return corners


def _door(value: Value) -> Door:
    fields = value.fields("A door", "ends open_s closed_s", "phase_s name")
    ends = read_points(fields["ends"], "ends", 2)
    open_s, closed_s = (fields[key].number(key) for key in ("open_s", "closed_s"))
    if len(ends) != 2 or min(open_s, closed_s) < 0 or open_s + closed_s == 0:
        raise value.error("A door has two ends, and times that are not negative and not both 0.")
    return Door(ends, open_s, closed_s, fields["phase_s"].number("phase_s") if "phase_s" in fields else 0.0)


def _check_size(fields: dict[str, Value], floor_plan: MapFile | None) -> None:
    count = sum(len(wall.items("A wall")) - 1 for wall in fields["walls"].items("walls"))
    count += 4 * len(fields["boxes"].items("boxes")) + len(fields["cylinders"].items("cylinders"))
    tapes = (tape.mapping("A tape").values() for tape in fields["tape"].items("tape"))
    count += sum(len(each.content) - 1 for tape in tapes for each in tape if isinstance(each.content, list))
    count += len(floor_plan.map.shapes.starts) if floor_plan else 0
    if count > MAX_SEGMENTS:
        culprit = fields["map" if floor_plan else "walls"]
        raise culprit.error(f"A course may have at most {MAX_SEGMENTS:,} segments, not {count:,}.")
    for key in ("hills", "doors", "people", "presses"):
        if len(fields[key].items(key)) > MAX_OF_A_KIND:
            raise fields[key].error(f"A course may have at most {MAX_OF_A_KIND} {key}.")


def _hidden(fields: dict[str, Value]) -> bool:
    return "hidden" in fields and fields["hidden"].flag("hidden")


def _box(value: Value) -> Box:
    fields = value.fields("A box", "at size", "heading_deg hidden name")
    length, width = read_point(fields["size"], "size")
    if min(length, width) <= 0:
        raise fields["size"].error("Both sides of a box must be more than 0.")
    return Box(read_pose(fields), length, width, _hidden(fields))


def _cylinder(value: Value) -> Cylinder:
    fields = value.fields("A cylinder", "at radius", "name hidden")
    return Cylinder(
        *read_disc(fields), fields["name"].text("name") if "name" in fields else "", _hidden(fields)
    )


def _hill(value: Value) -> Hill:
    fields = value.fields("A hill", "at radius top_radius height")
    hill = Hill(
        *read_disc(fields),
        fields["top_radius"].number("top_radius"),
        read_positive(fields["height"], "height"),
    )
    if not 0 <= hill.top_radius < hill.radius:
        raise fields["top_radius"].error(
            f"top_radius must be from 0 to less than the radius, {hill.radius:g}."
        )
    return hill


def _kidnap(value: Value) -> Kidnap:
    fields = value.fields("A kidnap", "at_s to")
    return Kidnap(read_positive(fields["at_s"], "at_s", most=math.inf), read_placement(fields["to"], "to"))


def _people(values: list[Value]) -> list[Person]:
    people = [_person(value) for value in values]
    for index, (person, value) in enumerate(zip(people, values, strict=True)):
        if person.name and person.name in [other.name for other in people[:index]]:
            raise value.error(f"Two people are named {quoted(person.name)}. Rename one.")
    return people


def _person(value: Value) -> Person:
    fields = value.fields("A person", "path", "name speed loop wait_s")
    points = read_points(fields["path"], "The path", 1)
    if np.ptp(points, axis=0).any() and read_path(fields["path"]).length > _LONGEST_WALK:
        raise fields["path"].error(f"A person's path may be at most {_LONGEST_WALK:,.0f} m long. Use metres.")
    speed = fields["speed"].number("speed") if "speed" in fields else WALKING_SPEED
    wait = fields["wait_s"].number("wait_s") if "wait_s" in fields else 0.0
    if not 0 <= speed <= _FASTEST_WALK:
        raise fields["speed"].error(f"A person's speed is from 0 to {_FASTEST_WALK:g} m/s, not {speed:g}.")
    if wait < 0:
        raise fields["wait_s"].error("wait_s cannot be negative.")
    name = fields["name"].text("name") if "name" in fields else ""
    loops = "loop" in fields and fields["loop"].flag("loop")
    return Person(points if speed else points[:1], name, speed, loops, wait)


def _battery(value: Value) -> Charge | None:
    if value.is_null:
        return None
    fields = value.fields("battery", "", "percent minutes")
    limits = {"percent": 100, "minutes": math.inf}
    return Charge(**{key: read_positive(each, key, limits[key]) for key, each in fields.items()})


def _press(value: Value) -> tuple[float, float]:
    fields = value.fields("A press", "at_s", "for_s")
    start = read_positive(fields["at_s"], "at_s", most=math.inf)
    return start, start + (read_positive(fields["for_s"], "for_s") if "for_s" in fields else _PRESS)


def _allows_bumps(value: Value) -> bool:
    return not value.is_null and read_choice(value, "bumps", ("allowed", "forbidden")) == "allowed"
