"""Places where a wall may run on unseen. Each stays on the map until a beam shows it to be empty."""

import numpy as np
import scipy

from missiontree.geometry import Cloud, Floats, Ints, Mask
from missiontree.geometry.arrays import Complexes, as_complex, as_points, squares_of
from missiontree.geometry.sight_lines import Hidden, from_lidar, is_seen_through
from missiontree.planning.maps.occupancy import GUESS, RESOLUTION, OccupancyGrid

_MOST = 400
_VOTES = 2  # scans that must agree on a dark end, since beams are also lost at random
# Where a surface, in metres ahead of a suspect and to its left, shows that the wall does not end there.
_ONWARD = (np.array((0.07, 0.13, 0.19, 0.25))[:, None] + (0, 0.04j, -0.04j)).reshape(-1)
_TIP = 0.02  # m that a wall may reach past its last suspect
_TELLING_RANGE, _BEYOND = 2.0, 0.06  # m from the lidar; m that a beam must go on
_LEAST_CROSSING = 0.35  # sine of the angle between a beam and the wall


class Suspects:
    """Any beam through its cell clears most of them.

    The dark end of a thin wall has beams passing along both its faces, so there only one across it counts.
    """

    def __init__(self) -> None:
        self._places: Floats = np.empty((0, 2))
        self._ways: Complexes = np.empty(0, dtype=complex)  # 0 unless it is past the open end of a wall
        self._votes: Floats = np.empty(0)
        self._is_unseen: Mask = np.empty(0, dtype=bool)

    @property
    def points(self) -> Floats:
        return self._places.compress(self._is_unseen | (self._votes >= _VOTES), axis=0)

    @property
    def dark_ends(self) -> Floats:
        is_end = (self._ways != 0) & (self._votes >= _VOTES)
        return (self._places + _TIP * as_points(self._ways)).compress(is_end, axis=0)

    def see(self, cloud: Cloud, hidden: Hidden, grid: OccupancyGrid) -> None:
        if not len(self._places) and not len(hidden.onward):
            return
        self._add(hidden)
        places, ways = self._places, self._ways
        ends = ways.nonzero()[0]
        onward = as_points(as_complex(places)[ends, None] + ways[ends, None] * _ONWARD)
        ways[ends] *= ~(grid.evidence.take(grid.grid.flat_indices(onward)) > GUESS).any(axis=1)
        self._is_unseen = ~grid.seen.take(grid.grid.flat_indices(places))
        # The cell that holds a wall's very tip is crossed too, so the one before it decides.
        may_be_end = (ways != 0) & ~grid.is_crossed(places - RESOLUTION * as_points(ways), ways)
        rays = from_lidar(cloud, places)
        is_told = may_be_end & (np.abs((rays * ways.conj()).imag) > _LEAST_CROSSING * np.abs(rays))
        if (is_told := is_told & (np.abs(rays) < _TELLING_RANGE)).any():
            may_be_end[is_told] = ~is_seen_through(cloud, places[is_told], _BEYOND)
        self._keep(self._is_unseen | may_be_end)

    def erase(self, points: Floats, within: float) -> None:
        self._keep(scipy.spatial.distance.cdist(self._places, points).min(axis=1) > within)

    def _add(self, hidden: Hidden) -> None:
        if not len(hidden.onward):
            return
        places = np.concatenate((self._places[-_MOST:], hidden.onward))
        ways = np.concatenate((self._ways[-_MOST:], hidden.ways))
        votes = np.concatenate((self._votes[-_MOST:], np.ones(len(hidden.ways))))
        _, firsts, squares = np.unique(
            squares_of(places, RESOLUTION / 2), return_index=True, return_inverse=True
        )
        votes[firsts] = np.bincount(squares, votes)
        firsts.sort()
        self._places, self._ways, self._votes = places[firsts], ways[firsts], votes[firsts]

    def _keep(self, selection: Mask | Ints) -> None:
        self._places, self._ways = self._places[selection], self._ways[selection]
        self._votes, self._is_unseen = self._votes[selection], self._is_unseen[selection]
