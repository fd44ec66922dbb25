"""A local map as a planner needs it: room around each cell, and the cost of crossing it."""

import numpy as np
from scipy import ndimage

from missiontree.geometry import Floats, Footprint, Mask, Pose
from missiontree.geometry.arrays import as_complex, lengths
from missiontree.planning.maps.occupancy import LocalMap

_BORDER = 6  # cells of unknown kept around what has been seen
_UNSEEN_REACH = 0.16  # m; a dark patch can hide about this much of an obstacle beyond what was seen
_SQUEEZE = 0.025  # m on each side that the body needs in order to pass at all
_COMFORT = 0.2  # m beyond the turning radius, past which more room is worth nothing


class Costmap:
    """A snapshot of the seen part of a map.

    Unknown cells beside an obstacle are *suspect*: they may be more of it, in a dark patch or seen too
    obliquely. Paths keep clear of them when they can.
    """

    def __init__(self, local_map: LocalMap, footprint: Footprint, pose: Pose) -> None:
        local_map.add_free(pose.to_world(np.linspace(0.2, 0.9, 5)[:, None, None] * footprint.outline()))
        rows, columns = (np.flatnonzero(local_map.seen.any(axis=axis)) for axis in (1, 0))
        first = (max(int(rows[0]) - _BORDER, 0), max(int(columns[0]) - _BORDER, 0))
        window = np.s_[first[0] : rows[-1] + _BORDER + 1, first[1] : columns[-1] + _BORDER + 1]
        self.occupied: Mask = local_map.evidence[window] > 0
        self.unknown: Mask = ~local_map.seen[window]
        self.grid = local_map.grid.window(first, (self.occupied.shape[0], self.occupied.shape[1]))
        self.centres = self.grid.centres()
        self.footprint = footprint

        surface = local_map.surface[window]
        self.obstacles: Floats = surface[self.occupied]
        self.room = self._distances(self.occupied, surface)
        suspect = self.unknown & (self.room < _UNSEEN_REACH)
        self.suspects: Floats = self.centres[suspect & _beside(~self.unknown & ~self.occupied)]
        self.sure_room = np.minimum(self.room, self._distances(suspect, self.centres))

    def costs(self, pose: Pose) -> Floats:
        """The cost of a metre in each cell; infinite where the body cannot go."""
        turning = self.footprint.turning_radius
        closeness = np.clip(1 - (self.sure_room - turning) / _COMFORT, 0, None)
        costs = (
            1
            + 3 * closeness**2
            + 2 * self.unknown
            + 8 * (self.sure_room < turning)
            + 15 * (self.room < turning + 0.02)
        )
        blocked = self.room < self.footprint.radius + _SQUEEZE
        blocked |= ndimage.minimum_filter(self.unknown, 2 * _BORDER - 1)  # deep in the unknown
        # A robot that is already too close to something must be able to plan its way out.
        underfoot = (lengths(self.centres - pose.position) < 0.12) & (self.room > self.footprint.radius / 2)
        return np.where(blocked & ~underfoot, np.inf, costs)

    def _distances(self, cells: Mask, points: Floats) -> Floats:
        if not cells.any():
            return np.full(cells.shape, 1e3)
        i, j = ndimage.distance_transform_edt(~cells, return_distances=False, return_indices=True)
        gaps: Floats = np.abs(as_complex(points).take(i * cells.shape[1] + j) - as_complex(self.centres))
        return gaps


def _beside(cells: Mask) -> Mask:
    grown = cells.copy()
    grown[1:] |= cells[:-1]
    grown[:-1] |= cells[1:]
    grown[:, 1:] |= cells[:, :-1]
    grown[:, :-1] |= cells[:, 1:]
    return grown
