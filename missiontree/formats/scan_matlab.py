"""Scans in a MATLAB file: angles and ranges as two variables, the fields of a struct, or two columns."""

from pathlib import Path

import numpy as np

from missiontree.errors import InputError, Location
from missiontree.formats.matlab import read_matlab
from missiontree.formats.scan_columns import MAX_BEAMS, Beams, named_columns, position_of_angles
from missiontree.geometry import Floats

_MOST_NUMBERS = 20_000_000


def read_matlab_beams(path: Path, data: bytes, number: int | None) -> Beams:
    where = Location(path)
    arrays = _arrays(data, where)
    names = list(arrays)
    scales: tuple[float | None, float | None] = (None, None)
    if columns := named_columns(names, where):
        angles, ranges = (arrays[names[column.position]] for column in columns)
        scales = (columns[0].scale, columns[1].scale)
    elif len(names) == 1 and 2 in (table := arrays[names[0]]).shape:
        table = table if table.shape[1] == 2 else table.T
        first = position_of_angles(table, where)
        angles, ranges = table[:, [first]], table[:, [1 - first]]
    else:
        found = ", ".join(names[:20]) or "no lists of numbers"
        raise InputError(f'Found no angles and ranges, such as "theta" and "r". It holds {found}.', where)
    angles, ranges = _in_columns(angles, ranges, where)
    count = ranges.shape[1]
    if (number is None and count > 1) or not 1 <= (number or 1) <= count:
        raise InputError(f"Choose among its scans with --scan, from 1 to {count}.", where)
    if len(ranges) > MAX_BEAMS:
        raise InputError(f"A scan may have at most {MAX_BEAMS:,} beams.", where)
    angles, ranges = angles[:, (number or 1) - 1], ranges[:, (number or 1) - 1]
    if not (np.abs(angles) < 1e6).all() or (np.isfinite(ranges) & (ranges < 0)).any():
        raise InputError("Each angle must be a number, and no range may be negative.", where)
    return Beams(angles, ranges, *scales, [where] * len(angles))


def _arrays(data: bytes, where: Location) -> dict[str, Floats]:
    """Lists as one column, and tables as they are."""
    arrays = {name: array.squeeze() for name, array in read_matlab(data, where).items() if name}
    if sum(array.size for array in arrays.values()) > _MOST_NUMBERS:
        raise InputError(f"A MATLAB file may hold at most {_MOST_NUMBERS:,} numbers.", where)
    with np.errstate(invalid="ignore"):
        return {
            name: array.astype(float).reshape(len(array), -1)
            for name, array in arrays.items()
            if array.ndim in (1, 2) and array.size > 1
        }


def _in_columns(angles: Floats, ranges: Floats, where: Location) -> tuple[Floats, Floats]:
    """A column for each scan. One list of angles may serve for them all."""
    if angles.shape == ranges.shape and angles.shape[1] > 1:
        with np.errstate(invalid="ignore"):
            runs_across = np.ptp(angles[0]) > np.ptp(angles[:, 0])
        return (angles.T, ranges.T) if runs_across else (angles, ranges)
    if angles.shape[1] == 1 and len(angles) in ranges.shape:
        ranges = ranges if len(ranges) == len(angles) else ranges.T
        return np.broadcast_to(angles, ranges.shape), ranges
    raise InputError(f"There are {angles.size} angles, which do not fit the {ranges.size} ranges.", where)
