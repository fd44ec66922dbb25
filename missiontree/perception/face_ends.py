"""A face is taken to run on past its last return, until a beam has gone through or another face meets it."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from missiontree.geometry import Cloud, Floats, Mask
from missiontree.geometry.arrays import Complexes, as_complex, as_points, squares_of, thinned

_ONWARD = np.arange(0.02, 0.37, 0.02)  # m that a dark patch or two may run on
_SHORT_REACH = 0.18  # m; a short face gives too rough a direction to follow farther
_KEPT_LOOKS, _SAME_END = 3, 0.04  # a count; m
_SQUARE, _PAST_A_CORNER = 0.8, 0.008  # sine of the least angle at a corner; m
_PIERCED, _BEYOND, _LEAST_CROSSING = 0.011, 0.06, 0.3  # m from a beam; m that it went on; sine of its angle


class RunOn(NamedTuple):
    points: Floats  # along each face, from its end onwards
    tips: Floats  # where each stops
    corners: Floats  # where two meet


class FaceEnds:
    """It keeps the ends of short faces for a few looks, since they are not found in every one."""

    def __init__(self) -> None:
        self._kept: deque[Complexes] = deque(maxlen=_KEPT_LOOKS)  # each has a row of places, and one of ways

    def run_on(self, ends: Floats, outward: Complexes, is_long: Mask, clouds: Iterable[Cloud]) -> RunOn:
        keys = squares_of(ends, _SAME_END) + np.rint(np.angle(outward)) / 8
        firsts = np.unique(keys, return_index=True)[1]
        new, is_long = np.array((as_complex(ends), outward))[:, firsts], is_long[firsts]
        self._kept.append(new[:, ~is_long])
        starts, ways = np.concatenate((new[:, is_long], *self._kept), axis=1)
        reach = _reach(starts[:, None], ways[:, None], clouds)
        to_corner = _to_corners(starts, ways, reach)
        is_corner = np.isfinite(to_corner)
        corners = starts[is_corner] + ways[is_corner] * to_corner[is_corner]
        reach = np.minimum(reach, to_corner + _PAST_A_CORNER)
        is_used = (np.arange(len(reach)) < is_long.sum()) | (reach < _SHORT_REACH)
        starts, ways, reach = starts[is_used], ways[is_used], reach[is_used]
        along = (starts[:, None] + ways[:, None] * _ONWARD)[reach[:, None] > _ONWARD]
        is_pierced = reach < _ONWARD[-1]
        tips = starts[is_pierced] + ways[is_pierced] * reach[is_pierced]
        return RunOn(thinned(as_points(along), _ONWARD[0]), as_points(tips), as_points(corners))


def _to_corners(starts: Complexes, ways: Complexes, reach: Floats) -> Floats:
    """How far along each way another crosses it, unless a beam has gone through either before that."""
    sines = (ways[:, None] * ways.conj()).imag
    is_square = np.abs(sines) > _SQUARE
    along = ((starts - starts[:, None]) * ways.conj()).imag / np.where(is_square, sines, 1.0)
    arrives = is_square & (along > 0) & (along < np.minimum(reach + _PIERCED, _SHORT_REACH)[:, None])
    nearest: Floats = np.where(arrives & arrives.T, along, np.inf).min(axis=1, initial=np.inf)
    return nearest


def _reach(starts: Complexes, ways: Complexes, clouds: Iterable[Cloud]) -> Floats:
    """How far along each way the first beam crossed it."""
    reach = np.full(len(starts), np.inf)
    for cloud in clouds if len(starts) else ():
        origins = (as_complex(cloud.origins) - starts) * ways.conj()
        returns = (as_complex(cloud.points) - starts) * ways.conj()
        beams = returns - origins
        is_through = (origins.imag * returns.imag < 0) & (np.abs(returns.imag) > _BEYOND)
        is_through &= np.abs(beams.imag) > _LEAST_CROSSING * np.abs(beams)
        crossings = origins.real - origins.imag * beams.real / np.where(is_through, beams.imag, 1.0)
        crossings = np.where(is_through & (crossings > -_PIERCED), crossings, np.inf)
        reach = np.minimum(reach, crossings.min(axis=1, initial=np.inf))
    return reach
