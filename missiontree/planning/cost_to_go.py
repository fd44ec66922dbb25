"""Least-cost routes over a grid. Unlike a potential field, they have no false minima to be trapped in."""

import math

import numpy as np
from scipy import ndimage
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from missiontree.geometry import Floats, Grid

_MOVES = np.array(((-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)))
_MOVE_LENGTHS = np.hypot(*_MOVES.T)


class CostToGo:
    """The cost between one source point and every cell, by Dijkstra's search over eight neighbours."""

    def __init__(self, grid: Grid, costs: Floats, source: Floats) -> None:
        """`costs` is per metre in each cell, and infinite where the way is barred."""
        self._grid = grid
        self._source = source
        graph = _graph(costs * grid.resolution)
        totals, self._previous = dijkstra(
            graph, indices=int(grid.flat_indices(source)), return_predecessors=True
        )
        self.totals: Floats = totals.reshape(grid.shape)

    def cost_at(self, points: Floats) -> Floats:
        totals = self.totals.reshape(-1)[self._grid.flat_indices(points)]
        return np.where(self._grid.contains(self._grid.cells_of(points)), totals, np.inf)

    def route_to(self, goal: Floats) -> Floats | None:
        """Points from the source to the goal, with the grid's staircase smoothed out; None if cut off."""
        if not math.isfinite(self.cost_at(goal)):
            return None
        cells = [int(self._grid.flat_indices(goal))]
        while (earlier := self._previous[cells[-1]]) >= 0:
            cells.append(earlier)
        inner = np.column_stack(np.unravel_index(np.array(cells[-2:0:-1], dtype=int), self._grid.shape))
        route = np.vstack((self._source, self._grid.origin + (inner + 0.5) * self._grid.resolution, goal))
        route[1:-1] = ndimage.uniform_filter1d(route, 3, axis=0, mode="nearest")[1:-1]
        return route


def _graph(cell_costs: Floats) -> csr_array:
    height = cell_costs.shape[1]
    padded = np.pad(cell_costs, 1, constant_values=np.inf).reshape(-1)
    cells = np.flatnonzero(np.isfinite(cell_costs)).astype(np.int32)
    in_padded = cells + 2 * (cells // height) + height + 3
    weights = (padded[in_padded, None] + padded[in_padded[:, None] + _MOVES @ (height + 2, 1)]) * (
        _MOVE_LENGTHS / 2
    )
    allowed = np.isfinite(weights)
    targets = cells[:, None] + (_MOVES @ (height, 1)).astype(np.int32)
    edge_counts = np.zeros(cell_costs.size + 1, dtype=np.int32)
    edge_counts[cells + 1] = np.count_nonzero(allowed, axis=1)
    starts = np.cumsum(edge_counts, dtype=np.int32)
    return csr_array((weights[allowed], targets[allowed], starts), shape=(cell_costs.size,) * 2)
