"""The floor that a body has passed over, and where it has tried to."""

import math
from collections.abc import Callable

import numpy as np

from missiontree.geometry import Floats, Footprint, Grid, Ints, Mask, Pose
from missiontree.geometry.arrays import as_points
from missiontree.planning.maps.costmap import REACH
from missiontree.planning.maps.occupancy import lazy_zeros

_CELL, _TRIED_CELL = 0.025, 0.1  # m
_BESIDE = np.arange(0.0, 0.14, _CELL / 2)  # m; more would reach the floor behind a thin wall


class Swept:
    """In the map's frame, as far from the first pose as a map reaches."""

    def __init__(self) -> None:
        self._grid = self._tried_grid = Grid((0.0, 0.0), _CELL, (1, 1))
        self._cells: Mask = np.zeros((1, 1), dtype=bool)
        self._hugged: Mask = np.zeros((1, 1), dtype=bool)
        self._tries: Ints = np.zeros((1, 1), dtype=np.int8)
        self._marked_at: Pose | None = None
        self.area = 0.0  # m²
        self.driven = 0.0  # m
        self.bends = 0  # of the map, that it has followed
        self.wall_heading: float | None = None
        self.lane_heading: float | None = None  # of the latest lane

    def mark(self, footprint: Footprint, pose: Pose) -> None:
        last, reach = self._marked_at, footprint.turning_radius
        if last is None:
            self._grid, self._tried_grid = (_around(pose, cell) for cell in (_CELL, _TRIED_CELL))
            self._cells, self._hugged = (lazy_zeros(self._grid.shape, np.bool_) for _ in range(2))
            self._tries = lazy_zeros(self._tried_grid.shape, np.int8)
        elif pose.distance_to(last) + reach * abs(pose.theta - last.theta) < _CELL:
            return
        self.driven += pose.distance_to(last) if last else 0.0
        self._marked_at = pose
        window, part = self._grid.around(pose.position, reach)
        is_new = (footprint.gaps(pose.to_local(part.centres())) < 0) & ~self._cells[window]
        self._cells[window] |= is_new
        self.area += int(is_new.sum()) * _CELL**2

    def bend(self, moved: Callable[[Floats], Floats]) -> None:
        """Follow the map, when closing a loop has moved its parts."""
        for grid, cells in (
            (self._grid, self._cells),
            (self._grid, self._hugged),
            (self._tried_grid, self._tries),
        ):
            flat = cells.reshape(-1)
            marked = np.flatnonzero(flat)
            centres = grid.centres_of(np.column_stack(np.unravel_index(marked, cells.shape)))
            values, flat[marked] = flat[marked], 0
            flat[grid.flat_indices(moved(centres))] = values

    def holds(self, points: Floats) -> Mask:
        is_swept: Mask = self._cells.reshape(-1)[self._grid.flat_indices(points)]
        return is_swept

    def note_edge(self, footprint: Footprint, pose: Pose) -> None:
        """The body is as near to what is on its right as it can get."""
        beside = pose.to_world(as_points(-1j * (footprint.radius + _BESIDE)))
        self._hugged.reshape(-1)[self._grid.flat_indices(beside)] = True

    def was_hugged(self, points: Floats) -> Mask:
        was_hugged: Mask = self._hugged.reshape(-1)[self._grid.flat_indices(points)]
        return was_hugged

    def tries_at(self, points: Floats) -> Ints:
        tries: Ints = self._tries.reshape(-1)[self._tried_grid.flat_indices(points)]
        return tries

    def note_try(self, points: Floats, worth: int = 1) -> None:
        """Floor that is still unswept after a few tries is given up, and so a job always ends."""
        cells = self._tried_grid.flat_indices(points)
        self._tries.reshape(-1)[cells] = np.minimum(self._tries.reshape(-1)[cells] + worth, 100)

    def __repr__(self) -> str:
        return f"Swept({self.area:.1f} m²)"


def _around(pose: Pose, cell: float) -> Grid:
    count = math.ceil(2 * REACH / cell)
    return Grid((pose.x - REACH, pose.y - REACH), cell, (count, count))
