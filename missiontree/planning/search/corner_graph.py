"""Shortest 8-connected routes on a grid where every open cell costs the same.

Such a route bends only beside the outer corners of obstacles, and runs diagonally and then straight between
them. Searching those few cells gives exactly the grid's optimum. This is the simple subgoal graph of Uras,
Koenig and Hernández.
"""

import math

import numpy as np
import scipy

from missiontree.geometry import Floats, Ints, Mask
from missiontree.planning.search.cost_to_go import chain

_EVERY_WAY = np.array(((1, 1), (1, -1), (-1, 1), (-1, -1)))


class CornerGraph:
    """Routes to one goal. The search is made once, and each start then costs only its way onto the graph."""

    def __init__(self, is_open: Mask, goal: Ints) -> None:
        free = np.pad(is_open, 1)
        self._width, self._height = free.shape
        self._free = free.reshape(-1)
        corners = np.zeros_like(free)
        for dx, dy in _EVERY_WAY.tolist():
            xs, ys = slice(1 + dx, self._width - 1 + dx), slice(1 + dy, self._height - 1 + dy)
            corners[1:-1, 1:-1] |= is_open & ~free[xs, ys] & free[xs, 1:-1] & free[1:-1, ys]
        corners[tuple(goal + 1)] = free[tuple(goal + 1)]
        self._cells = np.flatnonzero(corners).astype(np.int32)
        self._numbers = np.full(free.size, -1, dtype=np.int32)
        self._numbers[self._cells] = np.arange(len(self._cells))
        stops = corners | ~free
        self._passable = ~stops.reshape(-1)
        self._stops_along_y, self._stops_along_x = _nearest_stops(stops), _nearest_stops(stops.T)

        self._totals = np.full(len(self._cells), np.inf)
        if (target := self._numbers[self._flat(goal)]) >= 0:
            # Each link is found from its end with the smaller x, so half the ways are enough.
            first, second = self._links(self._cells, _EVERY_WAY[:2])
            order = first.argsort(kind="stable")
            first, second = first[order], second[order]
            starts = first.searchsorted(np.arange(len(self._cells) + 1)).astype(np.int32)
            lengths = self._distances(self._cells[first], self._cells[second])
            graph = scipy.sparse.csr_array((lengths, second, starts), shape=(len(self._cells),) * 2)
            self._totals, self._next = scipy.sparse.csgraph.dijkstra(
                graph, directed=False, indices=target, return_predecessors=True
            )

    def cells_from(self, start: Ints) -> Ints | None:
        """Every cell on a shortest route from the start to the goal, or None."""
        source = np.array([self._flat(start)])
        if not self._free[source[0]]:
            return None
        own = self._numbers[source]
        reached = own if own[0] >= 0 else self._links(source, _EVERY_WAY)[1]
        totals = self._totals[reached] + self._distances(source, self._cells[reached])
        if not np.isfinite(totals).any():
            return None
        bends = np.concatenate((source, self._cells[chain(self._next, int(reached[totals.argmin()]))]))
        return _filled_in(np.column_stack(np.divmod(bends, self._height)) - 1)

    def _flat(self, cell: Ints) -> int:
        return int((cell[0] + 1) * self._height + cell[1] + 1)

    def _distances(self, first: Ints, second: Ints) -> Floats:
        (x1, y1), (x2, y2) = np.divmod(first, self._height), np.divmod(second, self._height)
        across, along = np.abs(x1 - x2), np.abs(y1 - y2)
        distances: Floats = np.maximum(across, along) + (math.sqrt(2) - 1) * np.minimum(across, along)
        return distances

    def _links(self, sources: Ints, ways: Ints) -> tuple[Ints, Ints]:
        """Pairs of a source's index and a corner that it reaches by going diagonally and then straight."""
        owners = np.tile(np.arange(len(sources), dtype=np.int32), len(ways))
        cells = np.tile(sources, len(ways))
        dx, dy = np.repeat(ways.T.astype(np.int32), len(sources), axis=1)
        found = [(owners, end) for end in self._straight_ends(cells, dx, dy)]
        stride = 2 if len(sources) > 100 else 32
        while len(cells):
            # Several steps are tried at once, and more each time, since few diagonals are long.
            along_x, step = (dx * self._height)[:, None], (dx * self._height + dy)[:, None]
            ahead = cells[:, None] + step * np.arange(1, stride + 1, dtype=np.int32)
            entered = self._free.take(ahead - along_x, mode="clip") & self._free.take(
                ahead - dy[:, None], mode="clip"
            )
            going = np.logical_and.accumulate(entered & self._passable.take(ahead, mode="clip"), axis=1)
            rows, columns = np.nonzero(going)
            found += [
                (owners[rows], end) for end in self._straight_ends(ahead[rows, columns], dx[rows], dy[rows])
            ]
            ended = np.flatnonzero(~going[:, -1])
            last = (ended, going[ended].argmin(axis=1))
            found.append((owners[ended][entered[last]], ahead[last][entered[last]]))
            on = going[:, -1]
            owners, cells, dx, dy, stride = owners[on], ahead[on, -1], dx[on], dy[on], 2 * stride
        owners, ends = (np.concatenate(column) for column in zip(*found, strict=True))
        corners = self._numbers[ends]
        return owners[corners >= 0], corners[corners >= 0]

    def _straight_ends(self, cells: Ints, dx: Ints, dy: Ints) -> tuple[Ints, Ints]:
        """The first corner or obstacle from each cell, along x and along y."""
        x, y = np.divmod(cells, self._height)
        turned = y * self._width + x
        steps = self._stops_along_x[turned + dx + (dx < 0) * self._free.size] - turned
        return cells + steps * self._height, self._stops_along_y[cells + dy + (dy < 0) * self._free.size]


def _nearest_stops(stops: Mask) -> Ints:
    """For each cell of the flattened raster the next stop, and then for each the previous one."""
    places = np.flatnonzero(stops).astype(np.int32)
    gaps = np.diff(places)
    return np.repeat(np.concatenate((places, places)), np.concatenate(([1], gaps, gaps, [1])))


def _filled_in(bends: Ints) -> Ints:
    """The cells between the bends. Each leg is taken the way round that it was found to be clear."""
    legs = np.diff(bends, axis=0)
    signs, diagonal_steps = np.sign(legs), np.abs(legs).min(axis=1)
    straights = legs - signs * diagonal_steps[:, None]
    moves = np.stack((signs, np.sign(straights)), axis=1)
    counts = np.column_stack((diagonal_steps, np.abs(straights).max(axis=1)))
    backwards = legs[:, 0] < 0
    backwards[0] = False  # the first leg was found from the start
    moves[backwards], counts[backwards] = moves[backwards, ::-1], counts[backwards, ::-1]
    steps = np.repeat(moves.reshape(-1, 2), counts.reshape(-1), axis=0)
    return np.cumsum(np.vstack((bends[:1], steps)), axis=0)
