"""Thin walls that point at the lidar. They return no beam, and show only as a shadow that stays put."""

import cmath
import math
from collections import deque
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from missiontree.geometry import Cloud, Floats, Ints, Pose
from missiontree.geometry.arrays import Complexes, as_complex, as_points, expand_runs
from missiontree.perception.scans import angles_to_next

_SCANS = 20
_HALF_VIEW = math.radians(40)  # from the walls' direction; a wall that is farther off it can be seen
_LINE_SPACING = 0.012  # m
_LINES = np.arange(-0.36, 0.365, _LINE_SPACING)  # m to each side
_NEAREST, _PIECE, _PIECES = 0.1, 0.1, 12  # m ahead, m, and how many along each line
_SHORTEST = 4  # pieces
_RETURN_WORTH, _CONVINCING = 5, 6  # lost beams
_APART = 0.58  # m; nearer to something seen, a shadow is that thing's own
_WIDEST_SHADOW = math.radians(22.5)  # more lost beams than that are open space
# Between distant returns, beams are lost for many other reasons, unless both are on one surface.
_NEAR_BACKDROP, _FAR_BACKDROP, _ONE_SURFACE = 2.5, 4.1, 0.2  # m
_LEAST_SQUARENESS = 0.4
_NEW_PLACE, _NEW_HEADING = 0.02, 0.1  # m and rad; a scan from nearer the last one adds nothing
_VIEWS_PER_SEARCH = 3  # the evidence builds over many
_FEWEST_POINTS = 10


@dataclass(eq=False)
class _View:
    cloud: Cloud

    @cached_property
    def beams(self) -> Complexes:
        return _with_lost_beams(self.cloud)


class EdgeOnWalls:
    """Walls mostly meet square, so it tries lines ahead that run as the walls in view do.

    A stretch of line is suspect if the recent beams that would have crossed it were nearly all lost. A dark
    patch farther off also loses beams, but its shadow swings as the robot moves.
    """

    def __init__(self) -> None:
        self._views: deque[_View] = deque(maxlen=_SCANS)
        self._seen_from = Pose(math.inf)
        self._unsearched = _VIEWS_PER_SEARCH - 1
        self.suspects: Floats = np.empty((0, 2))  # points where such a wall may stand

    def note(self, cloud: Cloud, pose: Pose) -> None:
        has_turned = abs(pose.theta - self._seen_from.theta) > _NEW_HEADING
        if len(cloud) >= _FEWEST_POINTS and (has_turned or pose.distance_to(self._seen_from) > _NEW_PLACE):
            self._seen_from = pose
            self._views.append(_View(cloud))
            self._unsearched += 1

    def search(self) -> None:
        if self._unsearched >= _VIEWS_PER_SEARCH:
            self._unsearched = 0
            self.suspects = self._search(as_complex(self._views[-1].cloud.points), self._seen_from)

    def _search(self, points: Complexes, pose: Pose) -> Floats:
        along = _wall_direction(points, pose.theta)
        if along is None:
            return np.empty((0, 2))
        here = complex(pose.x, pose.y)
        origins, beams, worths = np.concatenate([view.beams for view in self._views], axis=1)
        back = along.conjugate()
        totals = _crossings((origins - here) * back, beams * back, worths.real).cumsum(axis=1)
        lines, pieces = (totals[:, _SHORTEST:] - totals[:, :-_SHORTEST] >= _CONVINCING).nonzero()
        suspects = here + along * (_NEAREST + (pieces + 1) * _PIECE + 1j * _LINES[lines])
        return as_points(suspects[np.abs(suspects[:, None] - points).min(axis=1) > _APART])


def _with_lost_beams(cloud: Cloud) -> Complexes:
    """Rows of origin, beam, and what crossing a line says for a wall there. A lost beam runs on for 3 m."""
    origins = as_complex(cloud.origins)
    beams = as_complex(cloud.points) - origins
    gaps = angles_to_next(cloud)
    ranges = np.abs(beams)
    following = np.arange(1 - len(cloud), 1)
    nearer, farther = np.minimum(ranges, ranges[following]), np.maximum(ranges, ranges[following])
    has_backdrop = (nearer < _NEAR_BACKDROP) | (farther < np.minimum(nearer + _ONE_SURFACE, _FAR_BACKDROP))
    is_shadow = (gaps < _WIDEST_SHADOW) & has_backdrop & ~(cloud.is_moving | cloud.is_moving[following])
    counts = np.where(is_shadow, np.maximum(np.rint(gaps / cloud.beam_step) - 1, 0), 0)
    before, steps = expand_runs(counts.astype(int))
    lost = 3 * (beams / ranges)[before] * np.exp(1j * cloud.beam_step * (steps + 1))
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
    # Each beam crosses one run of lines, between where it enters the pieces and where it leaves them or ends.
    slopes = beams.imag / beams.real
    near, far = (
        np.maximum(origins.real, _NEAREST),
        np.minimum((origins + beams).real, _NEAREST + _PIECES * _PIECE),
    )
    sides = (origins.imag + slopes * (np.array((near, far)) - origins.real) - _LINES[0]) / _LINE_SPACING
    first, last = np.ceil(np.sort(sides, axis=0)).clip(0, len(_LINES)).astype(int)
    counts = np.where(far > near, last - first, 0)
    crossing, steps = expand_runs(counts)
    lines = first.repeat(counts) + steps
    starts = (origins.real - _NEAREST + (_LINES[0] - origins.imag) / slopes) / _PIECE
    ahead = starts.repeat(counts) + lines * (_LINE_SPACING / _PIECE / slopes).repeat(counts)
    places: Ints = lines * (_PIECES + 1) + ahead.clip(0, _PIECES - 1).astype(int) + 1
    totals = np.bincount(places, worths[crossing], len(_LINES) * (_PIECES + 1))
    return totals.astype(float).reshape(len(_LINES), -1)
