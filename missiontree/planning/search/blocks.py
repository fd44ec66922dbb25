"""Routes on a grid that is too large to search whole: first from block to block, and then cell by cell.

A node is one connected piece of one block, so no gap is missed. The route is close to the shortest.
"""

import numpy as np
import scipy

from missiontree.geometry import Floats, Ints
from missiontree.planning.search.cost_to_go import CellGraph, chain

_SIDE = 32  # cells
_LEG = 10  # nodes that one fine search spans
_FEW_LINKS = 12


class BlockGraph:
    """Routes to one goal. `costs` are infinite where the way is barred."""

    def __init__(self, costs: Floats, goal: Ints) -> None:
        self._costs, self._goal = costs, goal
        self._pieces = _pieces_of(costs)
        pairs = np.concatenate([_touching(self._pieces, axis) for axis in (0, 1)])
        goal_row = np.append(self._piece_at(goal), goal // _SIDE)
        self._labels, firsts, nodes = np.unique(
            np.append(pairs[..., 0], goal_row[0]), return_index=True, return_inverse=True
        )
        self._blocks = np.vstack((pairs.reshape(-1, 3), goal_row))[firsts, 1:]
        links = _with_short_cuts(nodes[:-1].reshape(-1, 2), len(self._labels))
        spans = np.hypot(*(self._blocks[links.row] - self._blocks[links.col]).T) + 1e-3
        graph = scipy.sparse.csr_array(
            (spans, (links.row.astype(np.int32), links.col.astype(np.int32))), links.shape
        )
        self._totals, self._next = scipy.sparse.csgraph.dijkstra(
            graph, indices=nodes[-1], return_predecessors=True
        )

    def cells_from(self, start: Ints) -> Ints | None:
        """Every cell on the way from the start to the goal, or None."""
        label = self._piece_at(start)
        node = min(int(self._labels.searchsorted(label)), len(self._labels) - 1)
        if not label or self._labels[node] != label or np.isinf(self._totals[node]):
            return None
        nodes, legs = chain(self._next, node), [start[None]]
        for first in range(0, max(len(nodes) - 1, 1), _LEG):
            leg = nodes[first : first + _LEG + 1]
            end = self._goal if leg[-1] == nodes[-1] else self._cell_in(leg[-1])
            legs.append(self._search(legs[-1][-1], end, self._blocks[leg])[1:])
        return np.concatenate(legs)

    def _piece_at(self, cell: Ints) -> int:
        (i, j), (k, m) = np.divmod(cell, _SIDE)
        return int(self._pieces[i, k, j, m])

    def _cell_in(self, node: int) -> Ints:
        i, j = self._blocks[node]
        cells = np.argwhere(self._pieces[i, :, j] == self._labels[node]) + _SIDE * self._blocks[node]
        cheapest: Ints = cells[self._costs[tuple(cells.T)].argmin()]
        return cheapest

    def _search(self, start: Ints, end: Ints, blocks: Ints) -> Ints:
        """Among these blocks and those beside them."""
        low, high = _SIDE * np.maximum(blocks.min(axis=0) - 1, 0), _SIDE * (blocks.max(axis=0) + 2)
        graph = CellGraph(self._costs[low[0] : high[0], low[1] : high[1]].astype(float))
        _, previous = graph.search(graph.node_of(end - low), graph.weights)
        cells: Ints = low + graph.cells_on(chain(previous, graph.node_of(start - low)))
        return cells


def _pieces_of(costs: Floats) -> Ints:
    """Indexed by a block's x, the cell's x in it, and likewise y. Barred cells are 0."""
    is_open = np.pad(np.isfinite(costs), [(0, -size % _SIDE) for size in costs.shape])
    within_a_block = np.zeros((3, 3, 3, 3), dtype=bool)
    within_a_block[1, :, 1, 1] = within_a_block[1, 1, 1, :] = True
    pieces: Ints = scipy.ndimage.label(
        is_open.reshape(len(is_open) // _SIDE, _SIDE, -1, _SIDE), within_a_block
    )[0]
    return pieces


def _touching(pieces: Ints, axis: int) -> Ints:
    """Pairs of pieces that meet across the edges of blocks. Each is a label and its block's x and y."""
    if axis == 0:
        first, second = pieces[:-1, -1], pieces[1:, 0]
    else:
        first, second = pieces[:, :, :-1, -1].transpose(0, 2, 1), pieces[:, :, 1:, 0].transpose(0, 2, 1)
    meets = (first > 0) & (second > 0)
    meets[..., 1:] &= ~meets[..., :-1]  # one pair for each stretch of an edge
    blocks = np.argwhere(meets)[:, :2]
    ends = np.column_stack((first[meets], blocks)), np.column_stack((second[meets], blocks + np.eye(2)[axis]))
    return np.stack(ends, axis=1).astype(np.int32)


def _with_short_cuts(pairs: Ints, count: int) -> "scipy.sparse.coo_array":
    """Links both ways, and those of two steps, without which a diagonal would seem 41 % too long."""
    ends = np.vstack((pairs, pairs[:, ::-1]))
    links = scipy.sparse.csr_array((np.ones(len(ends), dtype=np.float32), tuple(ends.T)), (count, count))
    through = np.flatnonzero(np.diff(links.indptr) <= _FEW_LINKS)
    return scipy.sparse.coo_array(links + links[:, through] @ links[through])
