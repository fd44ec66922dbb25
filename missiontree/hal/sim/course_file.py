"""Course files (YAML, format 1) to courses."""

import math
from pathlib import Path as FilePath

import numpy as np

from missiontree.errors import InputError, Location, quoted, suggest
from missiontree.formats.maps import MapFile, read_map
from missiontree.formats.text import read_text
from missiontree.formats.yaml_document import Value, parse_yaml
from missiontree.geometry import Floats, Path, Pose
from missiontree.hal.floor import TAPE_WIDTH, Tape
from missiontree.hal.messages import COLORS
from missiontree.hal.robot_file import Settings, read_description
from missiontree.hal.sim.course import (
    Box,
    Course,
    Cross,
    Cylinder,
    Disc,
    Door,
    Goal,
    Hill,
    Kidnap,
    Placement,
    Polygon,
    Reach,
    StopIn,
    Touch,
)

FORMAT = 1
MAX_MEGABYTES = 20
MAX_SEGMENTS = 200_000
MAX_COORDINATE = 10_000.0  # m
MAX_HILLS_OR_DOORS = 100
MAX_PIXELS = 1024
_MAX_VALUES = 8 * MAX_SEGMENTS  # a wall of one segment is seven values
_OPTIONAL_KEYS = (
    "robot map walls tape boxes cylinders doors hills kidnaps bounds camera goals briefing reveal"
)


def read_course(path: FilePath) -> Course:
    return parse_course(read_text(path, MAX_MEGABYTES, "course file"), path)


def parse_course(text: str, source: FilePath | str) -> Course:
    document = parse_yaml(text, source, _MAX_VALUES)
    _check_format(document)
    nothing = Value("", source, 1)
    fields = dict.fromkeys(_OPTIONAL_KEYS.split(), nothing)
    fields |= document.fields("A course", "format time_limit_s start", _OPTIONAL_KEYS)
    reveal = frozenset(_choice(item, "reveal", ("map", "start")) for item in fields["reveal"].items("reveal"))
    floor_plan = _floor_plan(fields["map"])
    _check_size(fields, floor_plan)
    cylinders = [_cylinder(item) for item in fields["cylinders"].items("cylinders")]
    robot = _robot(fields["robot"])
    return Course(
        time_limit=_positive(fields["time_limit_s"], "time_limit_s", most=math.inf),
        start=_placement(fields["start"], "start"),
        walls=[_points(item, "A wall", 2) for item in fields["walls"].items("walls")],
        boxes=[_box(item) for item in fields["boxes"].items("boxes")],
        cylinders=cylinders,
        hills=[_hill(item) for item in fields["hills"].items("hills")],
        kidnaps=[_kidnap(item) for item in fields["kidnaps"].items("kidnaps")],
        goals=_goals(fields["goals"].items("goals"), cylinders),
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
        _points(fields["path"], "The path", 2),
        _positive(fields["width"], "A tape's width in metres", most=5) if "width" in fields else TAPE_WIDTH,
        _choice(fields["color"], "color", COLORS) if "color" in fields else "black",
    )


def _floor_plan(value: Value) -> MapFile | None:
    if value.is_null:
        return None
    fields = value.fields("map", "file", "scale") if isinstance(value.content, dict) else {"file": value}
    path = FilePath(value.file).parent / fields["file"].text("The map's file").replace("\\", "/")
    plan = read_map(path, _positive(fields["scale"], "scale") if "scale" in fields else None)
    if plan.in_cells:
        raise value.error("A Moving AI map needs the size of a cell: map: {file: NAME, scale: 0.5}.")
    return plan


def _camera_pixels(fields: dict[str, Value]) -> int:
    if fields["camera"].is_null:
        return 0
    if fields["bounds"].is_null:
        raise fields["camera"].error('A camera needs "bounds", the corners of what it sees.')
    return math.ceil(
        _positive(fields["camera"].fields("camera", "pixels")["pixels"], "pixels", most=MAX_PIXELS)
    )


def _bounds(value: Value) -> Floats | None:
    corners = None if value.is_null else _points(value, "bounds", 2)
    if corners is not None and np.ptp(corners, axis=0).min() == 0:
        raise value.error("bounds must be two opposite corners.")
    return corners


def _door(value: Value) -> Door:
    fields = value.fields("A door", "ends open_s closed_s", "phase_s name")
    ends = _points(fields["ends"], "ends", 2)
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
    for key in ("hills", "doors"):
        if len(fields[key].items(key)) > MAX_HILLS_OR_DOORS:
            raise fields[key].error(f"A course may have at most {MAX_HILLS_OR_DOORS} {key}.")


def _choice(value: Value, what: str, choices: tuple[str, ...]) -> str:
    word = value.text(what).lower()
    if word not in choices:
        raise value.error(f"{what} cannot be {quoted(word)}. {suggest(word, choices, 'Choices')}")
    return word


def _positive(value: Value, what: str, most: float = MAX_COORDINATE) -> float:
    number = value.number(what)
    if number <= 0 or number > most:
        bound = "more than 0" if number <= 0 else f"at most {most:,.0f}"
        raise value.error(f"{what} must be {bound}, not {number:g}.")
    return number


def _point(value: Value, what: str) -> tuple[float, float]:
    if not isinstance(value.content, list) or len(value.content) != 2:
        raise value.error(f"{what} must be two numbers with decimal points, such as [1.5, 0.2].")
    x, y = (item.number(what) for item in value.content)
    if max(abs(x), abs(y)) > MAX_COORDINATE:
        raise value.error(f"{what} must lie within {MAX_COORDINATE:,.0f} m of the origin. Use metres.")
    return x, y


def _points(value: Value, what: str, fewest: int) -> Floats:
    points = [_point(item, f"Each point of {what[0].lower() + what[1:]}") for item in value.items(what)]
    if len(set(points)) < fewest:
        raise value.error(f"{what} needs at least {fewest} different points.")
    return np.array(points)


def _pose(fields: dict[str, Value]) -> Pose:
    heading = fields["heading_deg"].number("heading_deg") if "heading_deg" in fields else 0.0
    return Pose(*_point(fields["at"], "at"), math.radians(heading))


def _disc(fields: dict[str, Value]) -> tuple[float, float, float]:
    return *_point(fields["at"], "at"), _positive(fields["radius"], "radius")


def _hidden(fields: dict[str, Value]) -> bool:
    return "hidden" in fields and fields["hidden"].flag("hidden")


def _polygon(value: Value, what: str) -> Polygon | None:
    if "within" not in value.fields(what, "", "within at radius heading_deg"):
        return None
    return Polygon(_points(value.fields(f"{what} with a polygon", "within")["within"], "The polygon", 3))


def _placement(value: Value, what: str) -> Placement:
    where = _polygon(value, what) or _pose(value.fields(what, "at", "heading_deg"))
    return Placement(where, Location(value.file, value.line))


def _region(value: Value, what: str) -> Disc | Polygon:
    return _polygon(value, what) or Disc(*_disc(value.fields(what, "at radius")))


def _box(value: Value) -> Box:
    fields = value.fields("A box", "at size", "heading_deg hidden name")
    length, width = _point(fields["size"], "size")
    if min(length, width) <= 0:
        raise fields["size"].error("Both sides of a box must be more than 0.")
    return Box(_pose(fields), length, width, _hidden(fields))


def _cylinder(value: Value) -> Cylinder:
    fields = value.fields("A cylinder", "at radius", "name hidden")
    return Cylinder(*_disc(fields), fields["name"].text("name") if "name" in fields else "", _hidden(fields))


def _hill(value: Value) -> Hill:
    fields = value.fields("A hill", "at radius top_radius height")
    hill = Hill(
        *_disc(fields), fields["top_radius"].number("top_radius"), _positive(fields["height"], "height")
    )
    if not 0 <= hill.top_radius < hill.radius:
        raise fields["top_radius"].error(
            f"top_radius must be from 0 to less than the radius, {hill.radius:g}."
        )
    return hill


def _kidnap(value: Value) -> Kidnap:
    fields = value.fields("A kidnap", "at_s to")
    return Kidnap(_positive(fields["at_s"], "at_s", most=math.inf), _placement(fields["to"], "to"))


def _goals(values: list[Value], cylinders: list[Cylinder]) -> list[Goal]:
    goals = [_goal(value, [cylinder.name for cylinder in cylinders if cylinder.name]) for value in values]
    for goal, value in zip(goals[:-1], values, strict=False):
        if isinstance(goal, StopIn):
            raise value.error('The run ends at a "stop" goal, so it must be the last. Use "reach" here.')
    return goals


def _goal(value: Value, names: list[str]) -> Goal:
    fields = value.fields("A goal", "", "reach stop touch cross")
    if len(fields) != 1:
        raise value.error('A goal is one of reach, stop, touch or cross. Start each goal with "- ".')
    ((kind, detail),) = fields.items()
    if kind == "touch":
        if (name := detail.text("touch")) not in names:
            raise detail.error(f"No cylinder is named {quoted(name)}. {suggest(name, names, 'Names')}")
        return Touch(name)
    if kind == "cross":
        fields = detail.fields("cross", "path width")
        try:
            path = Path(_points(fields["path"], "The path", 2))
        except ValueError as error:
            raise fields["path"].error(f"Cannot use this path: {error}.") from None
        return Cross(path, _positive(fields["width"], "width"))
    return Reach(_region(detail, kind)) if kind == "reach" else StopIn(_region(detail, kind))
