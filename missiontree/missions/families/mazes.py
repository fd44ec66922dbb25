"""Random spanning trees over cells, which the maze families share."""

from collections.abc import Iterable

import numpy as np
import scipy

from missiontree.geometry import Floats

Cell = tuple[int, int]
Link = tuple[Cell, Cell]  # two neighbours, the lower first


def links_between(cells: list[Cell]) -> list[Link]:
    return [((x, y), other) for x, y in cells for other in ((x + 1, y), (x, y + 1)) if other in cells]


def as_graph(cells: list[Cell], links: Iterable[Link], weights: Floats) -> "scipy.sparse.csr_array":
    first, second = np.array([[cells.index(cell) for cell in link] for link in links], dtype=np.int32).T
    return scipy.sparse.csr_array((weights, (first, second)), shape=(len(cells),) * 2)


def spanning_links(cells: list[Cell], rng: np.random.Generator) -> list[Link]:
    links = links_between(cells)
    tree = scipy.sparse.csgraph.minimum_spanning_tree(
        as_graph(cells, links, rng.uniform(1, 2, len(links)))
    ).toarray()
    return [link for link in links if (tree + tree.T)[cells.index(link[0]), cells.index(link[1])]]


def edge_between(first: Cell, second: Cell) -> Floats:
    """The two ends of the side that two neighbouring cells share, in cells."""
    middle, step = (np.add(first, second) + 1) / 2, np.subtract(second, first)
    ends: Floats = middle + np.array((-0.5, 0.5))[:, None] * np.abs(step[::-1])
    return ends


def outer_links(cells: list[Cell]) -> list[Link]:
    """Each cell with each neighbour of it that is not a cell."""
    around = ((1, 0), (0, 1), (-1, 0), (0, -1))
    return [
        ((x, y), (x + dx, y + dy)) for x, y in cells for dx, dy in around if (x + dx, y + dy) not in cells
    ]
