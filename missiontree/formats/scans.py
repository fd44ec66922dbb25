"""A lidar scan from a file, whichever way round and in whichever units it was saved."""

import math
from pathlib import Path

import numpy as np

from missiontree.errors import InputError, Location
from missiontree.formats.matlab import MATLAB_MARK
from missiontree.formats.scan_columns import Beams
from missiontree.formats.scan_matlab import read_matlab_beams
from missiontree.formats.scan_table import read_table_beams
from missiontree.formats.text import read_bytes
from missiontree.geometry import Floats, Scan

_FARTHEST_USUAL = 12.0  # m; ranges with no unit that are mostly longer are not in metres
_IMPLAUSIBLE_RANGE = 100.0  # m
_USUAL_FIELDS = np.radians((180, 240, 270, 360))
_ENOUGH_TO_TELL = 20  # beams


def read_scan(path: Path, number: int | None = None) -> Scan:
    """Sorted by angle. `number` chooses among several, from 1. A range of 0, inf or nothing is no return."""
    if path.suffix.lower() == ".mat" or _starts_with(path, MATLAB_MARK):
        beams = read_matlab_beams(path, read_bytes(path, 20, "MATLAB file"), number)
    elif number not in (None, 1):
        raise InputError("A table holds one scan. Leave out --scan.", Location(path))
    else:
        beams = read_table_beams(path)
    ranges = np.where(np.isfinite(beams.ranges) & (beams.ranges != 0), beams.ranges, np.nan)
    return _one_sweep(beams.angles * _angle_scale(beams), ranges * _range_scale(beams, ranges), beams)


def _starts_with(path: Path, mark: bytes) -> bool:
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            return file.read(len(mark)) == mark
    except (OSError, ValueError):
        return False


def _angle_scale(beams: Beams) -> float:
    angles, scale, where = beams.angles, beams.angle_scale, beams.places[0]
    span = float(np.ptp(angles)) * len(angles) / max(len(angles) - 1, 1)
    may_be_radians = len(angles) > _ENOUGH_TO_TELL and np.abs(angles).max() <= math.tau + 0.01
    is_a_usual_field = bool((np.abs(span / _USUAL_FIELDS - 1) < 0.025).any())
    if scale is None and may_be_radians and not is_a_usual_field:
        raise InputError('These angles may be radians. Name them "angle_rad" or "angle_deg".', where)
    if scale is None:
        return 1.0 if may_be_radians else math.pi / 180
    if abs(scale) < 1 and may_be_radians and is_a_usual_field:
        raise InputError(
            'These angles are said to be degrees, but look like radians. Name them "angle_rad".', where
        )
    if abs(scale) == 1 and span > 10 * math.tau:
        raise InputError(
            'These angles are said to be radians, but look like degrees. Name them "angle_deg".', where
        )
    return scale


def _range_scale(beams: Beams, ranges: Floats) -> float:
    scale = beams.range_scale or 1.0
    longest = _IMPLAUSIBLE_RANGE if beams.range_scale else _FARTHEST_USUAL
    if (scale * ranges > longest).sum() > np.isfinite(ranges).sum() / 2:
        message = f'Most ranges are over {longest:.0f} m. Name their unit, as in "range_cm" or "range_mm".'
        raise InputError(message, beams.places[int(np.nanargmax(ranges))])
    return scale


def _one_sweep(angles: Floats, ranges: Floats, beams: Beams) -> Scan:
    # Sorts by direction, and drops the beam at 360 degrees that some tools add after the one at 0.
    _, kept = np.unique(np.round(angles % math.tau, 6) % round(math.tau, 6), return_index=True)
    repeated = np.setdiff1d(np.arange(len(angles)), kept)
    travel = np.abs(np.diff(np.unwrap(angles)))
    if len(angles) > _ENOUGH_TO_TELL and travel.max() < 1 and travel.sum() > 1.5 * math.tau:
        repeated = (travel.cumsum() > math.tau).nonzero()[0] + 1
    if len(repeated) > max(1, len(kept) // 10):
        raise InputError("The angles repeat from here. Keep one sweep in a file.", beams.places[repeated[0]])
    return Scan(angles[kept] % math.tau, ranges[kept])
