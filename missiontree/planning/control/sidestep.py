"""Short manoeuvres that take the body out of people's way. All is in the body's frame, as x + iy."""

from itertools import product
from typing import NamedTuple

import numpy as np

from missiontree.geometry import Floats, Footprint, Twist
from missiontree.geometry.arrays import Complexes, as_points

STEP = 0.3  # s between the poses that are checked
TIMES = STEP * np.arange(12)
_SPEED, _SPIN = 0.2, 1.3  # m/s; rad/s
_ARCS = [Twist(way * _SPEED, rate) for way, rate in product((1, -1), (0.0, 0.5, -0.5, 1.1, -1.1))]
_LEAST_GAP, _PERSONAL_GAP, _CLOSING = 0.035, 0.1, 0.002  # m: from a thing; a person; nearer that is no nearer
_RETREAT_WORTH, _TIME_COST, _ONWARD_WORTH = 0.12, 0.012, 0.04  # m of room for a metre, a second, and a metre
_SAME_AGAIN_WORTH, _SAME_WAY_WORTH = 0.015, 0.025  # m of room


class Manoeuvre(NamedTuple):
    """An arc or a turn on the spot for some steps, and then a straight line."""

    first: Twist
    steps: int
    then: float  # m/s


class Walk(NamedTuple):
    legs: Complexes  # a row of points for each of the times
    start: complex  # of the lane that they want
    end: complex


_MANOEUVRES = [
    Manoeuvre(first, steps, way * _SPEED)
    for first, steps, way in product((*_ARCS, Twist(0, _SPIN), Twist(0, -_SPIN)), (2, 4, 6), (1, -1))
    if first.angular or (steps == 2 and way * first.linear > 0)
]


def _rolled_out() -> tuple[Complexes, Floats, Floats]:
    """Each manoeuvre's place and heading at each of the times, and how far it has backed by then."""
    twists = np.array(
        [
            [each.first if step < each.steps else (each.then, 0) for step in range(len(TIMES) - 1)]
            for each in _MANOEUVRES
        ]
    )
    moves, turns = np.moveaxis(STEP * np.pad(twists, ((0, 0), (1, 0), (0, 0))), -1, 0)
    headings = turns.cumsum(axis=1)
    places = (moves * np.exp(1j * (headings - turns / 2))).cumsum(axis=1)
    return places, headings, np.maximum(-moves, 0).cumsum(axis=1)


_PLACES, _HEADINGS, _BACKED = _rolled_out()
_UNTURNS = np.exp(-1j * _HEADINGS)
_FIRSTS = np.array([each.first for each in _MANOEUVRES])


def best_sidestep(
    footprint: Footprint,
    obstacles: Complexes,
    walks: list[Walk],
    lane: float,
    onward: float,
    room_behind: float,
    current: Twist,
) -> Manoeuvre | None:
    """The one that ends best, or None if it is best to stay. `lane` is how far off their lines to be."""
    is_safe = room_behind >= _BACKED
    gaps = _gaps(footprint, obstacles, _PLACES, _UNTURNS)
    is_safe &= gaps >= min(_LEAST_GAP, gaps[0, 0] - _CLOSING)
    worth = _ONWARD_WORTH * (_PLACES * np.exp(-1j * onward)).real - _TIME_COST * TIMES
    for walk in walks:
        gaps = _gaps(footprint, walk.legs[1:], _PLACES[:, 1:], _UNTURNS[:, 1:])
        if_it_stayed = _gaps(footprint, walk.legs[1:], _PLACES[:, :-1], _UNTURNS[:, :-1])
        is_safe[:, 1:] &= gaps >= np.minimum(_PERSONAL_GAP, if_it_stayed - _CLOSING)
        length = abs(walk.end - walk.start)
        local = (_PLACES - walk.start) * length / (walk.end - walk.start)
        is_ahead = local.real > 0
        intrusion = np.maximum(lane - np.where(is_ahead, np.abs(local.imag), np.abs(local) * 1.3), 0.0)
        # Where the way is too narrow to pass, it can only lead them out of it.
        worth -= intrusion * (1 + _RETREAT_WORTH / lane * np.maximum(length - local.real, 0.0) * is_ahead)
    staying = worth[0, 0]
    worth += _SAME_AGAIN_WORTH * np.equal(_FIRSTS, current).all(axis=1)[:, None]
    worth += _SAME_WAY_WORTH * (current.linear * _FIRSTS[:, :1] > 0)
    worth = np.where(np.logical_and.accumulate(is_safe, axis=1), worth, -np.inf)[:, 1:].max(axis=1)
    return _MANOEUVRES[int(worth.argmax())] if worth.max() > staying else None


def _gaps(footprint: Footprint, points: Complexes, places: Complexes, unturns: Complexes) -> Floats:
    local = as_points((points - places[..., None]) * unturns[..., None])
    gaps: Floats = footprint.gaps(local).min(axis=-1, initial=np.inf)
    return gaps
