"""Lidar scans saved as a table with one beam a row."""

import csv
import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from missiontree.errors import InputError, Location, quoted
from missiontree.formats.scan_columns import MAX_BEAMS, Beams, Column, named_columns, position_of_angles
from missiontree.formats.text import plain_spaces, read_text

MAX_MEGABYTES = 2
_EXAMPLE = 'Expected a header "angle_deg,range_m" and then one beam a row.'
_NO_RETURN = {"", "na", "n/a", "#n/a", "none", "null", "-"}
_COMMENT = re.compile(r"\s*(#(?!N/A)|%|//)[#%/\s]*")
_RPLIDAR_ROW = re.compile(r"(?m)^S? *theta: *(\S+) +Dist: *(\S+) +Q: *(\S+)")  # as its console program prints
_RPLIDAR_COLUMNS = (Column(0, -math.pi / 180), Column(1, 0.001))  # it counts clockwise
_LATEST_HEADER = 20  # rows


class _Row(NamedTuple):
    location: Location
    cells: list[str]


def read_table_beams(path: Path) -> Beams:
    text = plain_spaces(read_text(path, MAX_MEGABYTES, "scan file"))
    text, printed = _RPLIDAR_ROW.subn(r"\1 \2 \3", text)
    rows, comments = _split_rows(text, path)
    is_rplidar = bool(printed) or "#RPLIDAR SCAN DATA" in text[:200].upper()
    (angle, distance), rows = (
        (_RPLIDAR_COLUMNS, _numeric(rows)) if is_rplidar else _columns(rows, comments, path)
    )
    if not rows:
        raise InputError("There are no beams here.", Location(path, 1))
    if len(rows) > MAX_BEAMS:
        raise InputError(f"A scan may have at most {MAX_BEAMS:,} beams.", rows[MAX_BEAMS].location)
    angles, ranges = np.array([_read_beam(row, angle.position, distance.position) for row in rows]).T
    return Beams(angles, ranges, angle.scale, distance.scale, [row.location for row in rows])


def _split_rows(text: str, path: Path) -> tuple[list[_Row], list[_Row]]:
    """The rows, and the comments above them, of which one may be the header."""
    numbered = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    lines = [(number, line) for number, line in numbered if not _COMMENT.match(line)]
    if len(lines) > 3 * MAX_BEAMS:
        raise InputError(f"A scan may have at most {MAX_BEAMS:,} beams.", Location(path, lines[-1][0]))
    # Commas come last, since beside any other separator they are decimal commas.
    separator = next(
        (mark for mark in ";\t|," if 2 * sum(mark in line for _, line in lines) > len(lines)), ""
    )
    rows = [_split(line, separator, Location(path, number)) for number, line in lines]
    comments = []
    for number, line in numbered[:_LATEST_HEADER]:
        if mark := _COMMENT.match(line):
            own = next((each for each in ";\t|," if each in line), "")
            comments.append(
                _split(re.sub(r" +(?=[(\[])", "", line[mark.end() :]), own, Location(path, number))
            )
    return [row for row in rows if any(row.cells)], comments


def _split(line: str, separator: str, location: Location) -> _Row:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True)) if separator else []
    except csv.Error as error:
        raise InputError(f"Cannot split this row: {error}.", location) from None
    return _Row(location, [cell.strip() for cell in cells or line.split()])


def _columns(rows: list[_Row], comments: list[_Row], path: Path) -> tuple[tuple[Column, Column], list[_Row]]:
    """The angle and range columns, and the rows of beams under them."""
    first = len(rows) - len(_numeric(rows))
    # From the beams upward, since a title may name both too.
    for index, row in reversed(list(enumerate(rows[: min(first + 1, _LATEST_HEADER)]))):
        if columns := named_columns(row.cells, row.location):
            # A repeated header comes from pasting pages together; the footer ends a Neato's own listing.
            beams = [
                each
                for each in rows[index + 1 :]
                if each.cells != row.cells and each.cells[0] != "ROTATION_SPEED"
            ]
            if not beams:
                raise InputError("There are no beams under this header.", row.location)
            return columns, beams
    beams, location = rows[first:], rows[0].location if rows else Location(path, 1)
    for comment in reversed(comments) if beams else ():
        if len(comment.cells) == len(beams[0].cells) and (
            columns := named_columns(comment.cells, comment.location)
        ):
            return columns, beams
    above = rows[first - 1].cells if first else []
    has_other_header = len(above) == 2 and all(above)
    if not beams or len(beams[0].cells) != 2 or has_other_header:
        raise InputError(f"Found no angle and range columns. {_EXAMPLE}", location)
    pair = np.array([[_number(cell) for cell in [*row.cells, ""][:2]] for row in beams], dtype=float)
    position = position_of_angles(pair, beams[0].location)
    return (Column(position, None), Column(1 - position, None)), beams


def _numeric(rows: list[_Row]) -> list[_Row]:
    """From the first row that starts as a beam does."""
    starts = (index for index, row in enumerate(rows) if _number(next(filter(None, row.cells))) is not None)
    return rows[next(starts, len(rows)) :]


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
