"""Scans in a MATLAB file: angles and ranges as two variables, the fields of a struct, or two columns."""

import io
import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from missiontree.errors import InputError, Location
from missiontree.formats.scan_columns import MAX_BEAMS, Beams, named_columns, position_of_angles
from missiontree.geometry import Floats

MATLAB_MARK = b"MATLAB "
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
    from scipy.io import loadmat, whosmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError('This is a version 7.3 file. Save it again with "save NAME -v7".', where)
    try:
        with warnings.catch_warnings(action="error"):
            is_small = sum(math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(data))) <= _MOST_NUMBERS
            variables: dict[str, Any] = loadmat(io.BytesIO(data), simplify_cells=True) if is_small else {}
    except Exception:  # scipy lets through whatever its decoders raise
        raise InputError("This is not a MATLAB file, or it is damaged.", where) from None
    if not is_small:
        raise InputError(f"A MATLAB file may hold at most {_MOST_NUMBERS:,} numbers.", where)
    for struct in [value for value in variables.values() if isinstance(value, dict)]:
        variables |= struct
    return {
        name: value.astype(float).reshape(len(value), -1)
        for name, value in variables.items()
        if isinstance(value, np.ndarray)
        and value.dtype.kind in "iuf"
        and value.ndim in (1, 2)
        and value.size > 1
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
