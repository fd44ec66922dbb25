"""Lidar scans saved as a table with one beam a row."""

import csv
import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from missiontree.errors import InputError, Location, quoted
from missiontree.formats.text import read_text
from missiontree.geometry import Scan

MAX_MEGABYTES = 2
MAX_BEAMS = 10_000
_EXAMPLE = 'Expected a header "angle_deg,range_m" and then one beam a row.'
_NO_RETURN = {"", "na", "n/a", "#n/a", "none", "null", "-"}
_ANGLE_HEADING = re.compile(r"angle|theta|bearing|azimuth")
_RANGE_HEADING = re.compile(r"range|dist|rho|^r$|^r[^a-z]")
_ANGLE_UNITS = {"deg": math.pi / 180, "degrees": math.pi / 180, "rad": 1.0, "radians": 1.0}
_RANGE_UNITS = {"m": 1.0, "metres": 1.0, "meters": 1.0, "cm": 0.01, "mm": 0.001}
_IMPLAUSIBLE_RANGE = 100.0  # m


class _Row(NamedTuple):
    location: Location
    cells: list[str]


class _Column(NamedTuple):
    position: int
    scale: float | None  # to radians or metres; None when the heading names no unit


def read_scan(path: Path) -> Scan:
    """Read a scan, sorted by angle. A range of 0, inf or nothing is no return."""
    rows = _split_rows(read_text(path, MAX_MEGABYTES, "scan file"), path)
    angle, distance, rows = _find_columns(rows, path)
    if len(rows) > MAX_BEAMS:
        raise InputError(f"A scan may have at most {MAX_BEAMS:,} beams.", rows[MAX_BEAMS].location)
    angles, ranges = np.array([_read_beam(row, angle.position, distance.position) for row in rows]).T
    ranges[(ranges == 0) | np.isinf(ranges)] = np.nan

    if angle.scale is None and len(angles) > 20 and np.abs(angles).max() <= math.tau + 0.01:
        message = 'These angles may be radians. Head the column "angle_rad" or "angle_deg".'
        raise InputError(message, rows[0].location)
    ranges *= distance.scale or 1.0
    if (ranges > _IMPLAUSIBLE_RANGE).sum() > np.isfinite(ranges).sum() / 2:
        message = f'Most ranges are over {_IMPLAUSIBLE_RANGE:.0f} m. For millimetres, head them "range_mm".'
        raise InputError(message, rows[int(np.nanargmax(ranges))].location)
    angles *= angle.scale or _ANGLE_UNITS["deg"]
    return _one_sweep(angles, ranges, rows)


def _one_sweep(angles: np.ndarray, ranges: np.ndarray, rows: list[_Row]) -> Scan:
    # Sorts by direction, and drops the beam at 360 degrees that some tools add after the one at 0.
    _, kept = np.unique(np.round(angles % math.tau, 6) % round(math.tau, 6), return_index=True)
    repeated = np.setdiff1d(np.arange(len(angles)), kept)
    if len(repeated) > max(1, len(kept) // 10):
        message = "The angles repeat from here. Keep one sweep in a file."
        raise InputError(message, rows[repeated[0]].location)
    return Scan(angles[kept] % math.tau, ranges[kept])


def _split_rows(text: str, path: Path) -> list[_Row]:
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    lines = [(number, line) for number, line in lines if not line.lstrip().startswith("#")]
    if len(lines) > 3 * MAX_BEAMS:
        raise InputError(f"A scan may have at most {MAX_BEAMS:,} beams.", Location(path, lines[-1][0]))
    # Commas come last, since beside any other separator they are decimal commas.
    separator = next(
        (mark for mark in ";\t|," if 2 * sum(mark in line for _, line in lines) > len(lines)), ""
    )
    rows = []
    for number, line in lines:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if separator else []
        except csv.Error as error:
            raise InputError(f"Cannot split this row: {error}.", Location(path, number)) from None
        cells = [cell.strip() for cell in cells or line.split()]
        if any(cells):
            rows.append(_Row(Location(path, number), cells))
    return rows


def _find_columns(rows: list[_Row], path: Path) -> tuple[_Column, _Column, list[_Row]]:
    """The angle and range columns, and the rows of beams under them."""
    for index, row in enumerate(rows[:20]):
        angle = _headed_column(row, _ANGLE_HEADING, _ANGLE_UNITS)
        distance = _headed_column(row, _RANGE_HEADING, _RANGE_UNITS)
        if angle and distance and angle.position != distance.position:
            # A repeated header comes from pasting pages together; the footer ends a Neato's own listing.
            beams = [
                beam
                for beam in rows[index + 1 :]
                if beam.cells != row.cells and beam.cells[0] != "ROTATION_SPEED"
            ]
            if not beams:
                raise InputError("There are no beams under this header.", row.location)
            return angle, distance, beams
    if rows and len(rows[0].cells) == 2 and _number(rows[0].cells[0]) is not None:
        return _Column(0, None), _Column(1, None), rows
    location = rows[0].location if rows else Location(path, 1)
    raise InputError(f"Found no angle and range columns. {_EXAMPLE}", location)


def _headed_column(row: _Row, heading: re.Pattern[str], units: dict[str, float]) -> _Column | None:
    for position, cell in enumerate(row.cells):
        if heading.search(cell.lower()):
            words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).lower())
            if words[-1] in ("in", "inch", "inches", "ft", "feet"):
                raise InputError(f"Cannot read the unit of {quoted(cell)}. Use m, cm or mm.", row.location)
            return _Column(position, next((units[word] for word in words if word in units), None))
    return None


def _read_beam(row: _Row, angle_position: int, range_position: int) -> tuple[float, float]:
    if len(row.cells) <= max(angle_position, range_position):
        raise InputError(f"This row is missing a column. {_EXAMPLE}", row.location)
    angle_text, range_text = row.cells[angle_position], row.cells[range_position]
    angle = _number(angle_text)
    if angle is None or not abs(angle) < 1e6:
        raise InputError(f"The angle {quoted(angle_text)} is not a number.", row.location)
    distance = math.nan if range_text.lower() in _NO_RETURN else _number(range_text)
    if distance is None or -math.inf < distance < 0:
        message = f"The range {quoted(range_text)} is not a distance. Write 0 for a beam with no return."
        raise InputError(message, row.location)
    return angle, distance


def _number(text: str) -> float | None:
    try:
        return float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-").removesuffix("°"))
    except ValueError:
        return None
