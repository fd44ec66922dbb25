"""Least-cost routes over a grid. Unlike a potential field, they have no false minima to be trapped in.

`costs` are per metre in each cell, and infinite where the way is barred. A diagonal move never cuts the
corner of a barred cell.
"""

import math

import numpy as np
import scipy

from missiontree.geometry import Floats, Grid, Ints

_MOVES = np.array(((-1, 0), (0, -1), (0, 1), (1, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)))
_SIDES_OF_DIAGONALS = ((0, 1), (0, 2), (3, 1), (3, 2))
_NODES_PER_PASS = 4096  # keeps the work in the processor's cache


class CellGraph:
    """The open cells as a graph in which every node has a row of equal length.

    A barred move is a self-loop.
    """

    def __init__(self, costs: Floats, diagonal: bool = True) -> None:
        self.shape = costs.shape
        is_open = np.isfinite(costs)
        self.cells = np.flatnonzero(is_open)  # each node's place in the flattened raster
        own = np.arange(len(self.cells), dtype=np.int32)
        self._numbers = np.full(np.add(costs.shape, 2), -1, dtype=np.int32)
        self._numbers[1:-1, 1:-1][is_open] = own
        moves = _MOVES[: 8 if diagonal else 4]
        padded = np.flatnonzero(self._numbers >= 0)
        steps = (moves @ (costs.shape[1] + 2, 1))[:, None]
        halves = costs.reshape(-1)[self.cells] / 2
        self.targets = np.empty((len(own), len(moves)), dtype=np.int32)
        self.weights = np.empty(self.targets.shape)
        for first in range(0, len(own), _NODES_PER_PASS):
            part = slice(first, first + _NODES_PER_PASS)
            targets = self._numbers.take(padded[part] + steps, mode="clip")
            barred = targets < 0
            for move, (one_side, other_side) in enumerate(_SIDES_OF_DIAGONALS if diagonal else (), 4):
                barred[move] |= barred[one_side] | barred[other_side]
            np.copyto(targets, own[part], where=barred)
            weights = halves.take(targets, mode="clip")
            weights += halves[part]
            weights[4:] *= math.sqrt(2)
            self.targets[part], self.weights[part] = targets.T, weights.T

    def node_of(self, cell: Ints) -> int:
        """-1 if the cell is barred or off the grid."""
        i, j = cell.tolist()
        return int(self._numbers[i + 1, j + 1]) if 0 <= i < self.shape[0] and 0 <= j < self.shape[1] else -1

    def search(self, source: int, weights: Floats, limit: float = math.inf) -> tuple[Floats, Ints]:
        count, row = self.targets.shape
        starts = np.arange(0, count * row + 1, row, dtype=np.int32)
        matrix = scipy.sparse.csr_array(
            (weights.reshape(-1), self.targets.reshape(-1), starts), shape=(count, count)
        )
        totals, previous = scipy.sparse.csgraph.dijkstra(
            matrix, indices=source, return_predecessors=True, limit=limit
        )
        return totals, previous

    def cells_on(self, nodes: list[int]) -> Ints:
        return np.column_stack(np.divmod(self.cells[nodes], self.shape[1]))


def chain(previous: Ints, last: int) -> list[int]:
    """The nodes from `last` back to the source of a search."""
    links, nodes = previous.data, [last]
    while (last := links[last]) >= 0:
        nodes.append(last)
    return nodes


class CostToGo:
    """The cost between one source and every cell. With the goal as its source, it serves any start."""

    def __init__(self, grid: Grid, costs: Floats | CellGraph, source: Floats, diagonal: bool = True) -> None:
        self._grid = grid
        self._source = source
        self._graph = graph = costs if isinstance(costs, CellGraph) else CellGraph(costs, diagonal)
        self.totals: Floats = np.full(grid.shape, np.inf)
        if (node := graph.node_of(grid.cells_of(source))) >= 0:
            totals, self._previous = graph.search(node, graph.weights)
            self.totals.reshape(-1)[graph.cells] = totals * grid.resolution

    def cost_at(self, points: Floats) -> Floats:
        totals = self.totals.reshape(-1)[self._grid.flat_indices(points)]
        return np.where(self._grid.contains(self._grid.cells_of(points)), totals, np.inf)

    def cells_from(self, point: Floats) -> Ints | None:
        """Every cell on the way from the point to the source; None if it is cut off."""
        if not math.isfinite(self.cost_at(point)):
            return None
        return self._graph.cells_on(chain(self._previous, self._graph.node_of(self._grid.cells_of(point))))

    def route_to(self, goal: Floats) -> Floats | None:
        """Points from the source to the goal, with the grid's staircase smoothed out; None if cut off."""
        if (cells := self.cells_from(goal)) is None:
            return None
        return without_staircase(np.vstack((self._source, self._grid.centres_of(cells[-2:0:-1]), goal)))


def without_staircase(route: Floats) -> Floats:
    route[1:-1] = scipy.ndimage.uniform_filter1d(route, 3, axis=0, mode="nearest")[1:-1]
    return route


def a_star(costs: Floats, start: Ints, goal: Ints, diagonal: bool = True) -> Ints | None:
    """The cells of a cheapest route between two cells, or None.

    A* is Dijkstra's search on weights from which the heuristic's gain has been taken, so scipy can run it.
    It cannot stop at the goal, so it is bounded instead, and the bound grows until the goal is inside.
    """
    graph = CellGraph(costs, diagonal)
    source, target = graph.node_of(start), graph.node_of(goal)
    if source < 0 or target < 0:
        return None
    across, along = (
        np.abs(index - aim) for index, aim in zip(np.divmod(graph.cells, costs.shape[1]), goal, strict=True)
    )
    saving = (2 - math.sqrt(2)) * np.minimum(across, along) if diagonal else 0
    estimates = (across + along - saving) * costs.min()
    weights = np.maximum(graph.weights + estimates[graph.targets] - estimates[:, None], 1e-12)
    for slack in (0.25, 1.5, math.inf):
        totals, previous = graph.search(source, weights, slack * (estimates[source] + 8))
        if math.isfinite(totals[target]):
            return graph.cells_on(chain(previous, target)[::-1])
    return None
