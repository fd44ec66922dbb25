"""Keeping hold of one wall among the lidar's points while driving beside it."""

import math

import numpy as np
import scipy

from missiontree.geometry import Floats, Grid, Pose
from missiontree.geometry.arrays import as_complex

_CELL = 0.04  # m
_LINK = 0.46  # m; points closer than this are one wall, since no robot would pass between them
_PATCH = 0.3  # m of wall on each side of the nearest point that gives its direction


class FollowedWall:
    """A `side` is +1 for left and -1 for right.

    Something that merely stands near the wall is not part of it.
    """

    def __init__(self, side: int, reach: float) -> None:
        self._side = side
        self._reach = reach
        self._anchor: complex | None = None
        self._on_wall = np.empty(0, dtype=bool)
        self.points: Floats = np.empty((0, 2))

    def see(self, points: Floats, pose: Pose) -> None:
        """Take in the last few scans' points, which still hold a thin wall that is now seen edge-on."""
        size = 2 * math.ceil(self._reach / _CELL / 2) * 2
        grid = Grid((pose.x - size * _CELL / 2, pose.y - size * _CELL / 2), _CELL, (size, size))
        points = points[np.abs(as_complex(points) - complex(pose.x, pose.y)) < self._reach]
        cells, firsts = np.unique(grid.flat_indices(points), return_index=True)
        self.points = points[firsts]
        coarse = tuple(index // 2 for index in np.divmod(cells, size))
        empty = np.ones((size // 2, size // 2), dtype=bool)
        empty[coarse] = False
        groups = scipy.ndimage.label(scipy.ndimage.distance_transform_edt(empty) <= _LINK / (4 * _CELL))[0][
            coarse
        ]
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
        """The wall's bearing and distance, and the width of the lane beside it; None if there is no wall."""
        local = as_complex(pose.to_local(self.points))
        distances = np.where(self._on_wall, self._usable_distances(local), np.inf)
        if not np.isfinite(distances).any():
            return None
        index = int(distances.argmin())
        self._anchor = complex(*self.points[index])
        nearest = _foot_of_line(local[self._on_wall & (np.abs(local - local[index]) < _PATCH)]) or complex(
            local[index]
        )
        distance = abs(nearest)
        towards = local * (nearest.conjugate() / distance)  # real: towards the wall; imaginary: along it
        ahead = -self._side * towards.imag
        facing = (towards.real < 0.1) & (ahead > -0.2) & (ahead < np.where(self._on_wall, 0.1, 0.6))
        lane = distance - float(towards.real[facing].max(initial=-math.inf))
        return math.atan2(nearest.imag, nearest.real), distance, lane

    def _usable_distances(self, local: np.ndarray) -> Floats:
        distances = np.abs(local)
        return np.where(self._side * local.imag > -0.5 * distances, distances, np.inf)


def _foot_of_line(patch: np.ndarray) -> complex | None:
    """The nearest point of the line through the returns just ahead of and behind the beam abeam.

    None at a corner or a wall's end, where the nearest return itself is the thing to go round.
    """
    centre = complex(patch.mean())
    spread = patch - centre
    moment = complex(spread @ spread)
    if len(patch) < 4 or moment == 0:
        return None
    direction = (moment / abs(moment)) ** 0.5
    aligned = spread * direction.conjugate()
    foot = -(centre * direction.conjugate()).real
    is_beside = aligned.real.min() < foot < aligned.real.max()
    return centre + foot * direction if is_beside and np.abs(aligned.imag).max() < 0.025 else None
