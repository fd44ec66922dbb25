"""Thin walls that point at the lidar. They return no beam, and show only as a shadow that stays put."""

import cmath
import math
from collections import deque

import numpy as np

from missiontree.geometry import Cloud, Floats, Ints, Pose
from missiontree.geometry.arrays import Complexes, as_complex, as_points, expand_runs
from missiontree.perception.scans import angles_to_next

_SCANS = 20
_BEAM = math.radians(1)
_HALF_VIEW = math.radians(40)  # from the walls' direction; a wall that is farther off it can be seen
_LINES = np.arange(-0.36, 0.365, 0.012)  # m to each side
_NEAREST, _PIECE, _PIECES = 0.1, 0.1, 12  # m ahead, m, and how many along each line
_SHORTEST = 4  # pieces
_RETURN_WORTH, _CONVINCING = 5, 6  # lost beams
_APART = 0.58  # m; nearer to something seen, a shadow is that thing's own
_WIDEST_SHADOW = math.radians(22)  # more lost beams than that are open space
_LEAST_SQUARENESS = 0.4


class EdgeOnWalls:
    """Walls mostly meet square, so it tries lines ahead that run as the walls in view do.

    A stretch of line is suspect if the recent beams that would have crossed it were nearly all lost. A dark
    patch farther off also loses beams, but its shadow swings as the robot moves.
    """

    def __init__(self) -> None:
        self._beams: deque[Complexes] = deque(maxlen=_SCANS)
        self._seen_from = Pose(math.inf)

    def see(self, cloud: Cloud, pose: Pose) -> Floats:
        """Take in a scan, and return points where such a wall may stand."""
        points = as_complex(cloud.points)
        if len(points) < 10:
            return np.empty((0, 2))
        if pose.distance_to(self._seen_from) > 0.02 or abs(pose.theta - self._seen_from.theta) > 0.1:
            self._seen_from = pose
            self._beams.append(_with_lost_beams(cloud))
        along = _wall_direction(points, pose.theta)
        if along is None:
            return np.empty((0, 2))
        here = complex(pose.x, pose.y)
        origins, beams, worths = np.concatenate(self._beams, axis=1)
        totals = _crossings((origins - here) / along, beams / along, worths.real).cumsum(axis=1)
        lines, pieces = (totals[:, _SHORTEST:] - totals[:, :-_SHORTEST] >= _CONVINCING).nonzero()
        suspects = here + along * (_NEAREST + (pieces + 1) * _PIECE + 1j * _LINES[lines])
        return as_points(suspects[np.abs(suspects[:, None] - points).min(axis=1) > _APART])


def _with_lost_beams(cloud: Cloud) -> Complexes:
    """Rows of origin, beam, and what crossing a line says for a wall there. A lost beam runs on for 3 m."""
    origins = as_complex(cloud.origins)
    beams = as_complex(cloud.points) - origins
    gaps = angles_to_next(beams)
    counts = np.where(gaps < _WIDEST_SHADOW, np.maximum(np.rint(gaps / _BEAM) - 1, 0), 0)
    before, steps = expand_runs(counts.astype(int))
    lost = 3 * (beams / np.abs(beams))[before] * np.exp(1j * _BEAM * (steps + 1))
    returned = (origins, beams, np.full(len(beams), -_RETURN_WORTH))
    return np.concatenate((returned, (origins[before], lost, np.ones(len(lost)))), axis=1)


def _wall_direction(points: Complexes, heading: float) -> complex | None:
    """Of the four ways that the walls run, the nearest to the heading. None if they are not square."""
    chords = points[4:] - points[:-4]
    chords = chords[(np.abs(chords) < 0.3) & (chords != 0)]
    squareness = complex(((chords / np.abs(chords)) ** 4).sum()) / max(len(chords), 1)
    turn = cmath.phase(squareness * cmath.rect(1, -4 * heading)) / 4
    return cmath.rect(1, heading + turn) if abs(squareness) > _LEAST_SQUARENESS else None


def _crossings(origins: Complexes, beams: Complexes, worths: Floats) -> Floats:
    """For each line and piece, the worth of the beams that cross it. The first piece is left empty."""
    forward = (np.abs(beams.imag) < math.tan(_HALF_VIEW) * beams.real) & (beams.imag != 0)
    origins, beams, worths = origins[forward], beams[forward], worths[forward]
    shares = (_LINES[:, None] - origins.imag) / beams.imag
    ahead = (origins.real + shares * beams.real - _NEAREST) / _PIECE
    lines, crossing = ((shares > 0) & (shares < 1) & (ahead > 0) & (ahead < _PIECES)).nonzero()
    places: Ints = lines * (_PIECES + 1) + ahead[lines, crossing].astype(int) + 1
    totals = np.bincount(places, worths[crossing], len(_LINES) * (_PIECES + 1))
    return totals.astype(float).reshape(len(_LINES), -1)
