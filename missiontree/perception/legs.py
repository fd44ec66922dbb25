"""Small clusters in a scan, which may be legs, and the signs that one of them has moved."""

from collections import deque
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import scipy

from missiontree.geometry import Cloud, Floats, Ints, Mask
from missiontree.geometry.arrays import Complexes, as_complex, as_points
from missiontree.geometry.sight_lines import beyond_returns, from_lidar, is_in_field
from missiontree.perception.scans import range_noise

OFTEN = 3
_FARTHEST = 3.5  # m; beyond it a leg returns a beam or none
_WIDEST = 0.45  # m across two legs that are seen as one thing
_LEAST_GAP, _GAP_BEAMS, _GAP_SIGMAS = 0.04, 1.6, 4.0  # between clusters: m, beam spacings, and range errors
_DEPTH = 0.04  # m from the face of a leg to its middle
_VIEW_SPACING, _VIEWS = 0.15, 16  # s between the scans that are kept; how many
_KEPT, _RETURNS_A_SCAN = 14, 2  # scans from farther back along the way; that each has of one place
_OLD_ENOUGH, _LATELY = 0.55, 1.25  # s
_SAME_PLACE, _SAME_PLACE_PER_METRE = 0.05, 0.02  # m; and for each metre of range
_PASSED = 0.12  # m by which a beam must have gone past a place
_ONE_STEP = 0.9  # m from where a leg was lately
_SURE_OF_EMPTY = (0.25, 2.8)  # m of range, in which a leg would have returned a beam
_LEG_WIDTHS, _STANCE, _ELBOW_ROOM = (0.07, 0.2), 0.4, 0.3  # m: of a leg; across both; round a person
_FLAT, _IN_LINE, _IN_LINE_WITHIN = 0.012, 0.06, 0.7  # m
_EMPTY_WORTH = 0.34  # of a beam that passed, since beams are also just lost


class Legs(NamedTuple):
    """One row for each cluster."""

    cloud: Cloud
    owners: Ints  # each return's row, or -1
    is_stray: Mask  # of each return: it has no neighbour
    faces: Complexes  # the middle return
    centres: Complexes
    widths: Floats
    tolerances: Floats  # m within which another return is at the same place

    def returns_of(self, rows: Mask) -> Mask:
        owned: Mask = np.append(rows, False)[self.owners]
        return owned


def find_legs(cloud: Cloud) -> Legs:
    points, ranges = as_complex(cloud.points), cloud.ranges
    allowed = (
        _LEAST_GAP
        + _GAP_BEAMS * cloud.beam_step * ranges
        + _GAP_SIGMAS * range_noise(ranges, cloud.noise_floor)
    )
    is_first = np.abs(points - points.take(np.arange(-1, len(points) - 1))) > allowed
    if len(points) and not is_first.any():
        is_first[0] = True
    firsts = is_first.nonzero()[0]
    counts = np.concatenate((firsts[1:], firsts[:1] + len(points))) - firsts
    middles = (firsts + counts // 2) % max(len(points), 1)
    first, face, last = points[firsts], points[middles], points.take(firsts + counts - 1, mode="wrap")
    widths = np.maximum(np.abs(last - first), 2 * np.abs(face - first) - _WIDEST / 2)
    is_leg = (counts >= 2) & (widths < _WIDEST) & (ranges[middles] < _FARTHEST)
    rows = np.where(is_leg, is_leg.cumsum() - 1, -1)
    middles = middles[is_leg]
    away = (points[middles] - as_complex(cloud.origins[middles])) / ranges[middles]
    centres = (first + last)[is_leg] / 2 + away * _DEPTH / 2
    tolerances = _SAME_PLACE + _SAME_PLACE_PER_METRE * ranges[middles] + cloud.noise_floor
    clusters = is_first.cumsum() - 1
    return Legs(
        cloud, rows[clusters], counts[clusters] == 1, face[is_leg], centres, widths[is_leg], tolerances
    )


def standing_pairs(legs: Legs) -> Complexes:
    """Where one scan shows two round things of a leg's size side by side, and nothing else near."""
    points, centres = as_complex(legs.cloud.points), legs.centres
    widths = legs.widths + legs.cloud.beam_step * np.abs(from_lidar(legs.cloud, as_points(centres)))
    is_leg = (widths > _LEG_WIDTHS[0]) & (widths < _LEG_WIDTHS[1])
    first, second = np.triu(
        is_leg & is_leg[:, None] & (np.abs(centres[:, None] - centres) < _STANCE), 1
    ).nonzero()
    is_both = (widths >= _LEG_WIDTHS[1]) & (widths < _STANCE)
    first, second = (np.concatenate((each, is_both.nonzero()[0])) for each in (first, second))
    places = (centres[first] + centres[second]) / 2
    is_other = (legs.owners != first[:, None]) & (legs.owners != second[:, None])
    pairs: Complexes = places[~(is_other & (np.abs(places[:, None] - points) < _ELBOW_ROOM)).any(axis=1)]
    return pairs[stand_out(legs.cloud, pairs)]


def stand_out(cloud: Cloud, places: Complexes) -> Mask:
    """A scrap of wall between two dark patches has more wall in line with it. A person has not."""
    offsets = as_complex(cloud.points) - places[:, None]
    is_own, is_around = np.abs(offsets) < _ELBOW_ROOM, np.abs(offsets) < _IN_LINE_WITHIN
    offsets -= ((offsets * is_own).sum(axis=1) / np.maximum(is_own.sum(axis=1), 1))[:, None]
    across = (offsets * np.exp(-0.5j * np.angle((offsets**2 * is_own).sum(axis=1)))[:, None]).imag
    is_flat = (np.abs(across) * is_own).max(axis=1, initial=0.0) < _FLAT + 2.5 * cloud.noise_floor
    is_apart: Mask = ~(is_flat & (is_around & ~is_own & (np.abs(across) < _IN_LINE)).any(axis=1))
    return is_apart


def is_a_flat_face(points: Floats, noise: float) -> bool:
    """Whether the returns are one unbroken straight line that is wider than a leg."""
    offsets = as_complex(points - points.mean(axis=0))
    offsets = offsets * np.exp(-0.5j * np.angle((offsets**2).sum()))
    along = np.sort(offsets.real)
    if along[-1] - along[0] < _LEG_WIDTHS[1] or np.diff(along).max() > _IN_LINE:
        return False
    return bool(offsets.imag.std() < _FLAT / 3 + 1.2 * noise)


class View(NamedTuple):
    cloud: Cloud
    legs: Legs | None  # if it was searched


class EarlierViews:
    """The last few seconds of scans. They tell a leg from a post or a scrap of wall, as its shape cannot."""

    def __init__(self) -> None:
        self.views: deque[View] = deque(maxlen=_VIEWS)

    def keep(self, cloud: Cloud, legs: Legs | None = None) -> None:
        if not self.views or cloud.time - self.views[-1].cloud.time > _VIEW_SPACING:
            self.views.append(View(cloud, legs))

    def times_seen(self, legs: Legs, kept: Iterable[Cloud]) -> Ints:
        """About how many scans showed something other than a person where each cluster is."""
        rows, times = np.arange(len(legs.faces)), np.zeros(len(legs.faces), dtype=int)
        views = self._older_than(legs.cloud.time)
        for batch in (views[:OFTEN], views[OFTEN : 2 * OFTEN], views[2 * OFTEN :]):  # the first settles most
            if len(rows) and (scenery := [each for view in batch if len(each := view.cloud.still_points)]):
                starts = list(accumulate(map(len, scenery[:-1]), initial=0))
                is_there = np.logical_or.reduceat(_are_together(legs, rows, scenery), starts, axis=1)
                times[rows] += is_there.sum(axis=1)
                rows = rows[times[rows] < OFTEN]
        oldest = self.views[0].cloud.time if self.views else -np.inf
        if len(rows) and (older := [cloud.still_points for cloud in kept if cloud.time < oldest][-_KEPT:]):
            times[rows] += _are_together(legs, rows, older).sum(axis=1) // _RETURNS_A_SCAN
        return times

    def signs_of_motion(self, legs: Legs, rows: Ints) -> Floats:
        """From 0 to 1 for each of these new clusters: its place was seen empty, or one near it now is."""
        signs, views = np.zeros(len(rows)), self._older_than(legs.cloud.time)
        if not len(rows) or not views:
            return signs
        for view in views[:5:2]:
            signs += _emptiness(view.cloud, legs.faces[rows]) == 1
        signs = np.floor(signs / 2)
        lately = [
            view.legs.faces for view in views if view.legs and legs.cloud.time - view.cloud.time < _LATELY
        ]
        before = np.concatenate((np.empty(0, dtype=complex), *lately))
        is_near = np.abs(legs.faces[rows, None] - before) < _ONE_STEP
        if is_near.any():
            left = is_near * _emptiness(legs.cloud, before)
            signs = np.maximum(signs, left.max(axis=1))
        return signs

    def _older_than(self, now: float) -> list[View]:
        """The latest first."""
        return [view for view in reversed(self.views) if now - view.cloud.time > _OLD_ENOUGH]


def _are_together(legs: Legs, rows: Ints, scans: list[Floats]) -> Mask:
    """For each of these clusters and each return, whether the two are at one place."""
    squares = scipy.spatial.distance.cdist(as_points(legs.faces[rows]), np.concatenate(scans), "sqeuclidean")
    are_together: Mask = squares < legs.tolerances[rows, None] ** 2
    return are_together


def _emptiness(cloud: Cloud, places: Complexes) -> Floats:
    if not len(cloud):
        return np.zeros(len(places))
    points = as_points(places)
    beyond, ranges = beyond_returns(cloud, points), np.abs(from_lidar(cloud, points))
    if not (beyond < -_PASSED).any():
        return np.zeros(len(places))
    is_telling = is_in_field(cloud, points) & (ranges > _SURE_OF_EMPTY[0]) & (ranges < _SURE_OF_EMPTY[1])
    has_a_beam = np.isfinite(beyond_returns(cloud, points, 0.6 * cloud.beam_step))
    return np.where(has_a_beam, 1.0, _EMPTY_WORTH * is_telling) * (beyond < -_PASSED)
