"""Telling a scan's angles from its ranges: by their names, or else by how they run."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from missiontree.errors import InputError, Location, quoted
from missiontree.geometry import Floats

MAX_BEAMS = 10_000
_ANGLE_NAME = re.compile(r"angle|theta|bearing|azimuth|θ|^(deg|degrees|rad|radians)$")
_RANGE_NAME = re.compile(r"range|dist|rho|^r$|^r[^a-z]")
_ANGLE_UNITS = {"deg": math.pi / 180, "degrees": math.pi / 180, "rad": 1.0, "radians": 1.0}
_RANGE_UNITS = {
    **dict.fromkeys(("m", "metres", "meters"), 1.0),
    **dict.fromkeys(("cm", "centimetres", "centimeters"), 0.01),
    **dict.fromkeys(("mm", "millimetres", "millimeters"), 0.001),
}
_ONE_WAY = 0.9  # of the steps from each angle to the next


class Beams(NamedTuple):
    """As they stand in the file. A scale is None where it names no unit."""

    angles: Floats
    ranges: Floats
    angle_scale: float | None  # to radians, counter-clockwise
    range_scale: float | None  # to metres
    places: Sequence[Location]


class Column(NamedTuple):
    position: int
    scale: float | None


def named_columns(names: Sequence[str], where: Location) -> tuple[Column, Column] | None:
    """The angles' and the ranges'."""
    angle, distance = _named(names, _ANGLE_NAME, _ANGLE_UNITS), _named(names, _RANGE_NAME, _RANGE_UNITS)
    if not angle or not distance or angle.position == distance.position:
        return None
    if _words(name := names[distance.position])[-1] in ("in", "inch", "inches", "ft", "feet"):
        raise InputError(f"Cannot read the unit of {quoted(name)}. Use m, cm or mm.", where)
    return angle, distance


def position_of_angles(pair: Floats, where: Location) -> int:
    """Of two unnamed columns, the angles are the one that runs one way in the more even steps."""
    if len(pair) < 4:
        return 0
    with np.errstate(all="ignore"):
        steps = np.diff(pair, axis=0)
        is_one_way = np.maximum((steps > 0).mean(axis=0), (steps < 0).mean(axis=0)) >= min(
            _ONE_WAY, 1 - 1 / len(steps)
        )
        usual = np.median(steps, axis=0)
        unevenness = np.nan_to_num(np.abs(np.median(np.abs(steps - usual), axis=0) / usual))
    if not is_one_way.any():
        raise InputError(
            'Cannot tell the angles from the ranges. Name them, as in "angle_deg,range_m".', where
        )
    return int(np.where(is_one_way, unevenness.clip(max=1e9), np.inf).round(6).argmin())


def _named(names: Sequence[str], pattern: re.Pattern[str], units: dict[str, float]) -> Column | None:
    for position, name in enumerate(names):
        if pattern.search(name.lower()):
            return Column(position, next((units[word] for word in _words(name) if word in units), None))
    return None


def _words(name: str) -> list[str]:
    return re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).replace("°", " deg").lower())
