"""The numbers, points and regions that the parts of a course file are made of."""

import math

import numpy as np

from missiontree.errors import Location, quoted, suggest
from missiontree.formats.yaml_document import Value
from missiontree.geometry import Floats, Path, Pose
from missiontree.hal.sim.course import Disc, Placement, Polygon

MAX_COORDINATE = 10_000.0  # m


def read_choice(value: Value, what: str, choices: tuple[str, ...]) -> str:
    word = value.text(what).lower()
    if word not in choices:
        raise value.error(f"{what} cannot be {quoted(word)}. {suggest(word, choices, 'Choices')}")
    return word


def read_positive(value: Value, what: str, most: float = MAX_COORDINATE) -> float:
    number = value.number(what)
    if number <= 0 or number > most:
        bound = "more than 0" if number <= 0 else f"at most {most:,.0f}"
        raise value.error(f"{what} must be {bound}, not {number:g}.")
    return number


def read_point(value: Value, what: str) -> tuple[float, float]:
    if not isinstance(value.content, list) or len(value.content) != 2:
        raise value.error(f"{what} must be two numbers with decimal points, such as [1.5, 0.2].")
    x, y = (item.number(what) for item in value.content)
    if max(abs(x), abs(y)) > MAX_COORDINATE:
        raise value.error(f"{what} must lie within {MAX_COORDINATE:,.0f} m of the origin. Use metres.")
    return x, y


def read_points(value: Value, what: str, fewest: int) -> Floats:
    points = [read_point(item, f"Each point of {what[0].lower() + what[1:]}") for item in value.items(what)]
    if len(set(points)) < fewest:
        raise value.error(f"{what} needs at least {fewest} different points.")
    return np.array(points)


def read_pose(fields: dict[str, Value]) -> Pose:
    heading = fields["heading_deg"].number("heading_deg") if "heading_deg" in fields else 0.0
    return Pose(*read_point(fields["at"], "at"), math.radians(heading))


def read_disc(fields: dict[str, Value]) -> tuple[float, float, float]:
    return *read_point(fields["at"], "at"), read_positive(fields["radius"], "radius")


def read_polygon(value: Value, what: str) -> Polygon | None:
    if "within" not in value.fields(what, "", "within at radius heading_deg"):
        return None
    return Polygon(read_points(value.fields(f"{what} with a polygon", "within")["within"], "The polygon", 3))


def read_placement(value: Value, what: str) -> Placement:
    where = read_polygon(value, what) or read_pose(value.fields(what, "at", "heading_deg"))
    return Placement(where, Location(value.file, value.line))


def read_region(value: Value, what: str) -> Disc | Polygon:
    return read_polygon(value, what) or Disc(*read_disc(value.fields(what, "at radius")))


def read_path(value: Value) -> Path:
    try:
        return Path(read_points(value, "The path", 2))
    except ValueError as error:
        raise value.error(f"Cannot use this path: {error}.") from None
