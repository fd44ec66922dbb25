"""Keeping hold of one wall among the lidar's points while driving beside it."""

import cmath
import math
from typing import NamedTuple

import numpy as np
import scipy

from missiontree.geometry import Floats, Pose, wrap_angle
from missiontree.geometry.arrays import as_complex, as_points

_CELL = 0.04  # m
_LINK = 0.46  # m; points closer than this are one wall, since no robot would pass between them
_LINK_CELLS = 3
_LINKED = (
    np.argwhere(np.hypot(*np.ogrid[-3:4, -3:4]) <= _LINK / (4 * _CELL)) - _LINK_CELLS
)  # coarse cells round a point
_SIDE_BY_SIDE = np.array(((0, 1, 0), (1, 1, 1), (0, 1, 0)), dtype=bool)
_FIND_EVERY = 0.04  # m
_PATCH = 0.3  # m of wall on each side of the nearest point that gives its direction


class _Sight(NamedTuple):
    place: complex  # the wall's nearest
    normal: complex | None  # None at a corner
    lane: float


class FollowedWall:
    """A `side` is +1 for left and -1 for right.

    Something that merely stands near the wall is not part of it.
    """

    def __init__(self, side: int, reach: float) -> None:
        self._side = side
        self._reach = reach
        self._anchor: complex | None = None
        self._sight: _Sight | None = None
        self._found_from = Pose()
        self._on_wall = np.empty(0, dtype=bool)
        self.points: Floats = np.empty((0, 2))

    def see(self, points: Floats, pose: Pose) -> None:
        """Take in the last few scans' points, which still hold a thin wall that is now seen edge-on."""
        self._sight = None
        places = as_complex(points) - complex(pose.x, pose.y)
        near = (np.abs(places) < self._reach).nonzero()[0]
        size = 2 * (math.ceil(self._reach / _CELL / 2) + _LINK_CELLS + 1)  # coarse cells, which are two wide
        i, j = (as_points(places[near]) / _CELL + size).astype(np.intp).T
        owners = np.full(4 * size * size, len(near))
        np.minimum.at(owners, i * (2 * size) + j, np.arange(len(near)))
        firsts = owners[owners < len(near)]
        self.points, cells = points.take(near[firsts], axis=0), i[firsts] // 2 * size + j[firsts] // 2
        is_linked = np.zeros(size * size, dtype=bool)
        is_linked[cells[:, None] + _LINKED @ (size, 1)] = True
        groups = scipy.ndimage.label(is_linked.reshape(size, size), _SIDE_BY_SIDE)[0].take(cells)
        distances = np.abs(as_complex(self.points) - (self._anchor or math.inf))
        if distances.min(initial=math.inf) > _LINK:
            # A wall on the other hand also has points ahead, but its nearest one gives it away.
            local = as_complex(pose.to_local(self.points))
            nearest = np.full(groups.max(initial=0) + 1, np.inf)
            np.minimum.at(nearest, groups, np.abs(local))
            qualifies = (self._side * local.imag > 0) | (np.abs(local) == nearest[groups])
            distances = np.where(qualifies, self._usable_distances(local), np.inf)
        found = np.isfinite(distances).any()
        self._on_wall = groups == groups[distances.argmin()] if found else np.zeros(len(groups), dtype=bool)

    def measure(self, pose: Pose) -> tuple[float, float, float] | None:
        """The wall's bearing and distance, and the width of the lane beside it; None if there is no wall.

        For a few centimetres, it keeps to the line or the corner that it has found.
        """
        if self._sight is None or pose.distance_to(self._found_from) > _FIND_EVERY:
            self._sight, self._found_from = self._find(pose), pose
        if (sight := self._sight) is None:
            return None
        offset = sight.place - complex(pose.x, pose.y)
        if sight.normal:
            offset = sight.normal * (offset * sight.normal.conjugate()).real
        return wrap_angle(cmath.phase(offset) - pose.theta), abs(offset), sight.lane

    def _find(self, pose: Pose) -> _Sight | None:
        here, heading = complex(pose.x, pose.y), cmath.rect(1, pose.theta)
        local = (as_complex(self.points) - here) / heading
        distances = np.where(self._on_wall, self._usable_distances(local), np.inf)
        if not len(distances) or math.isinf(distances[index := int(distances.argmin())]):
            return None
        self._anchor = complex(*self.points[index])
        foot = _foot_of_line(local[self._on_wall & (np.abs(local - local[index]) < _PATCH)])
        nearest = foot or complex(local[index])
        distance = abs(nearest)
        towards = local * (nearest.conjugate() / distance)  # real: towards the wall; imaginary: along it
        ahead = -self._side * towards.imag
        facing = (towards.real < 0.1) & (ahead > -0.2) & (ahead < np.where(self._on_wall, 0.1, 0.6))
        lane = distance - float(towards.real[facing].max(initial=-math.inf))
        return _Sight(here + nearest * heading, foot * heading / distance if foot else None, lane)

    def _usable_distances(self, local: np.ndarray) -> Floats:
        distances = np.abs(local)
        return np.where(self._side * local.imag > -0.5 * distances, distances, np.inf)


def _foot_of_line(patch: np.ndarray) -> complex | None:
    """The nearest point of the line through the returns just ahead of and behind the beam abeam.

    None at a corner or a wall's end, where the nearest return itself is the thing to go round.
    """
    centre = complex(patch.sum()) / len(patch)
    spread = patch - centre
    moment = complex(spread @ spread)
    if len(patch) < 4 or moment == 0:
        return None
    direction = (moment / abs(moment)) ** 0.5
    aligned = spread * direction.conjugate()
    foot = -(centre * direction.conjugate()).real
    is_beside = aligned.real.min() < foot < aligned.real.max()
    return centre + foot * direction if is_beside and np.abs(aligned.imag).max() < 0.025 else None
