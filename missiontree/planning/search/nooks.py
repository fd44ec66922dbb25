"""Straight runs into unswept floor where the body fits but cannot turn, such as beside a cupboard."""

import cmath
import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
import scipy

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import Complexes, as_complex, as_points
from missiontree.planning.search.floor import Floor

_TURNS = np.exp(1j * np.radians(np.arange(0, 360, 7.5)))[:, None]  # from the walls' direction
# In body widths, from the middle of a patch:
_ASIDE = np.linspace(-0.6, 0.6, 21)[:, None]  # the lines that are tried
_BEFORE = np.arange(0.0, 3.0, 0.15)  # where along each it may start
_SIDESTEPS = np.array((0, -0.8 + 0.2j, -0.8 - 0.2j, -1.5 + 0.4j, -1.5 - 0.4j))  # a line by a wall is joined
_NEARBY = 4.0
_TO_STOP = 0.03  # m before the body. None is asked beside it, since the map draws walls too thick
_LEAST_GAIN, _LEAST_YIELD = 0.2, 0.02  # of the width squared; of the floor driven over for it
_ON_THE_WAY = 1.5  # m of driving that is not worth saving
_MOST_PATCHES, _MOST_CELLS = 8, 200


class Nook(NamedTuple):
    mouth: Floats  # where the robot can still turn
    end: Pose
    floor: Floats  # that it should sweep
    distance: float  # to get there, go in and come out


def choose_nook(floor: Floor) -> Generator[None, None, Nook | None]:
    """A near or a large one, that is worth its driving. It yields between patches."""
    patches = scipy.ndimage.label(floor.is_left & floor.is_seen)[0]
    areas, nooks = np.bincount(patches.reshape(-1))[1:] * floor.cell**2, []
    for number in np.argsort(-areas, kind="stable")[:_MOST_PATCHES]:
        if areas[number] < _LEAST_GAIN * floor.width**2:
            break
        yield
        nook = _best_run(floor, as_complex(floor.points[patches == number + 1]))
        least = floor.width * max(_LEAST_GAIN * floor.width, _LEAST_YIELD * (nook.distance - _ON_THE_WAY))
        if len(nook.floor) * floor.cell**2 >= least and nook.distance < floor.spare_distance:
            nooks.append(nook)
    return max(nooks, key=lambda nook: len(nook.floor) / (nook.distance + _ON_THE_WAY) ** 2, default=None)


def _best_run(floor: Floor, patch: Complexes) -> Nook:
    """The arrays' axes are the heading, the line, and then the starts or the points."""
    width, footprint = floor.width, floor.footprint
    beside_room = patch[floor.to_turning_room(as_points(patch)).argsort(kind="stable")[:_MOST_CELLS]]
    middle, ways, aside = complex(beside_room.mean()), _TURNS * np.exp(1j * floor.heading), width * _ASIDE
    starts = middle + ways[..., None] * (1j * aside - width * _BEFORE)
    can_start = floor.can_turn_at(as_points(starts[..., None] + width * _SIDESTEPS * ways[..., None, None]))
    firsts = can_start.any(axis=3).argmax(axis=2)[..., None]
    before = -width * _BEFORE[firsts]
    # The map guesses that a narrow gap is a dark patch, which a close look will settle.
    seen = floor.costmap.obstacles_near(as_points(middle), _NEARBY * width, with_guesses=False)
    walls = as_complex(np.concatenate((seen, floor.costmap.dark_ends))) - middle
    walls = (walls[np.abs(walls) < _NEARBY * width] / ways)[:, None]
    is_in_the_way = (walls.real > before) & (np.abs(walls.imag - aside) < footprint.radius)
    stops = np.where(is_in_the_way, walls.real - _TO_STOP, np.inf).min(axis=2, initial=np.inf, keepdims=True)
    cells = ((beside_room - middle) / ways)[:, None]
    is_swept = (cells.real > before) & (cells.real < stops) & (np.abs(cells.imag - aside) < footprint.radius)
    gains = is_swept.sum(axis=2) * can_start.any(axis=(2, 3))
    # A line whose neighbours do as well leaves room for error.
    best = np.unravel_index((gains + scipy.ndimage.uniform_filter1d(gains / 2, 3)).argmax(), gains.shape)
    is_gained = is_swept[best] & (gains[best] > 0)
    deepest = cells[best[0], 0].real[is_gained].max(initial=-math.inf) + 2 * floor.cell
    depth = min(max(deepest - footprint.nose - before[best].item(), 0.0), _NEARBY * width)
    first, way = (*best, firsts[best].item()), ways[best[0], 0]
    sidestep = width * _SIDESTEPS[can_start[first].argmax()]
    mouth = as_points(starts[first] + sidestep * way)
    x, y = as_points(starts[first] + depth * way).tolist()
    distance = floor.distance_to(mouth) + 2 * (depth + abs(sidestep))
    return Nook(mouth, Pose(x, y, cmath.phase(way)), as_points(beside_room[is_gained]), distance)
