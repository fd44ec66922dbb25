"""Straight runs into unswept floor where the body fits but cannot turn, such as beside a cupboard."""

import cmath
import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
import scipy

from missiontree.geometry import Floats, Mask, Pose
from missiontree.geometry.arrays import Complexes, as_complex, as_points
from missiontree.planning.search.floor import Floor

_TURNS = np.exp(1j * np.radians(np.arange(0, 360, 7.5)))[:, None]  # from the walls' direction
# In body widths, from the middle of a patch:
_ASIDE = np.linspace(-0.6, 0.6, 21)[:, None]  # the lines that are tried
_BEFORE = np.arange(0.0, 4.5, 0.2)  # where along each it may start
_SIDESTEPS = np.array((0, 0.15, -0.15, 0.35, -0.35))  # a line beside a wall is joined from further out
_RUN_UPS = 0.8 + 2.5 * np.abs(_SIDESTEPS)  # in which it can line up
_NEARBY = 5.0
_SHORT_RUN_UP_COST = 3.0  # of a run-up that is too short, against one that is longer than need be
_TO_STOP = 0.03  # m before the body. None is asked beside it, since the map draws walls too thick
_LEAST_GAIN, _LEAST_YIELD = 0.2, 0.02  # of the width squared; of the floor driven over for it
_LEAST_AREA = 0.035  # m²; less may be an error of the map
_ON_THE_WAY = 1.5  # m of driving that is not worth saving
_MOST_PATCHES, _MOST_CELLS = 8, 200


class Nook(NamedTuple):
    mouth: Floats  # where the robot can still turn
    end: Pose
    floor: Floats  # that it should sweep
    distance: float  # to get there, go in and come out


def choose_nook(floor: Floor) -> Generator[None, None, Nook | None]:
    """A near or a large one, that is worth its driving. It yields between patches."""
    # A strip along an edge that has been followed is as likely to be an error of the map.
    patches = scipy.ndimage.label(floor.is_left & floor.is_seen & ~floor.was_hugged)[0]
    areas, nooks = np.bincount(patches.reshape(-1))[1:] * floor.cell**2, []
    smallest = max(_LEAST_GAIN * floor.width**2, _LEAST_AREA)
    for number in np.argsort(-areas, kind="stable")[:_MOST_PATCHES]:
        if areas[number] < smallest:
            break
        yield
        nook = _best_run(floor, as_complex(floor.points[patches == number + 1]))
        least = max(smallest, _LEAST_YIELD * floor.width * (nook.distance - _ON_THE_WAY))
        if len(nook.floor) * floor.cell**2 >= least and nook.distance < floor.spare_distance:
            nooks.append(nook)
    return max(nooks, key=lambda nook: len(nook.floor) / (nook.distance + _ON_THE_WAY) ** 2, default=None)


def _best_run(floor: Floor, patch: Complexes) -> Nook:
    """The arrays' axes are the heading, the line, and then the points."""
    width, footprint = floor.width, floor.footprint
    beside_room = patch[floor.to_turning_room(as_points(patch)).argsort(kind="stable")[:_MOST_CELLS]]
    middle, ways, aside = complex(beside_room.mean()), _TURNS * np.exp(1j * floor.heading), width * _ASIDE
    mouths, can_start = _mouths(floor, middle, ways)
    before = mouths.real[..., None]
    # The map guesses that a narrow gap is a dark patch, which a close look will settle.
    seen = floor.costmap.obstacles_near(as_points(middle), _NEARBY * width, with_guesses=False)
    walls = as_complex(np.concatenate((seen, floor.costmap.dark_ends))) - middle
    walls = (walls[np.abs(walls) < _NEARBY * width] / ways)[:, None]
    is_in_the_way = (walls.real > before) & (np.abs(walls.imag - aside) < footprint.radius)
    stops = np.where(is_in_the_way, walls.real - _TO_STOP, np.inf).min(axis=2, initial=np.inf, keepdims=True)
    cells = ((beside_room - middle) / ways)[:, None]
    is_swept = (cells.real > before) & (cells.real < stops) & (np.abs(cells.imag - aside) < footprint.radius)
    gains = is_swept.sum(axis=2) * can_start
    # A line whose neighbours do as well leaves room for error.
    best = np.unravel_index((gains + scipy.ndimage.uniform_filter1d(gains / 2, 3)).argmax(), gains.shape)
    is_gained = is_swept[best] & (gains[best] > 0)
    deepest = cells[best[0], 0].real[is_gained].max(initial=-math.inf) + 2 * floor.cell
    depth = min(max(deepest - footprint.nose - before[best].item(), 0.0), _NEARBY * width)
    way = ways[best[0], 0]
    mouth = as_points(middle + way * mouths[best])
    x, y = as_points(middle + way * complex(before[best].item() + depth, aside[best[1], 0])).tolist()
    distance = floor.distance_to(mouth) + 2 * depth
    return Nook(mouth, Pose(x, y, cmath.phase(way)), as_points(beside_room[is_gained]), distance)


def _mouths(floor: Floor, middle: complex, ways: Complexes) -> tuple[Complexes, Mask]:
    """For each heading and line: where to start, in that heading's frame, and whether there is a place."""
    places = floor.width * (1j * (_ASIDE[..., None] + _SIDESTEPS) - _BEFORE[:, None])
    can_turn = floor.can_turn_at(as_points(middle + ways[..., None, None] * places))
    entrances = _BEFORE[can_turn.any(axis=3).argmax(axis=2)][..., None, None]
    shortfalls = np.maximum(entrances + _RUN_UPS - _BEFORE[:, None], 0.0)
    costs = np.where(can_turn, (_BEFORE[:, None] + _SHORT_RUN_UP_COST * shortfalls).round(9), np.inf)
    chosen = costs.reshape(len(ways), len(_ASIDE), -1).argmin(axis=2)
    mouths = places.reshape(len(_ASIDE), -1)[np.arange(len(_ASIDE)), chosen]
    return mouths, np.isfinite(costs.min(axis=(2, 3)))
