"""The wavefront planner of tile grids: Manhattan distances from the goal, and the way down them."""

import math

import numpy as np
import scipy

from missiontree.geometry import Floats, Grid, Ints, Map, Mask

_MOVES = np.array(((1, 0), (0, 1), (-1, 0), (0, -1)))
_EDGE = 0.025  # m; an obstacle that only lies along a tile's edge does not block it


def wavefront(is_open: Mask, goals: Mask) -> Floats:
    """Each tile's number of steps from the nearest goal tile; infinite if it is cut off."""
    steps = np.full(is_open.shape, np.inf)
    front, count = goals & is_open, 0
    while front.any():
        steps[front] = count
        front, count = scipy.ndimage.binary_dilation(front) & is_open & np.isinf(steps), count + 1
    return steps


def descend(steps: Floats, start: Ints, heading: float = 0.0) -> Ints:
    """The tiles at which a way down turns, from the start to a goal. It goes straight on where it can."""
    padded = np.pad(steps, 1, constant_values=np.inf)
    move, corners, tile = round(heading / (math.pi / 2)) % 4, [start], start
    while 0 < steps[tuple(tile)] < math.inf:
        lower = padded[tuple((tile + 1 + _MOVES).T)] < steps[tuple(tile)]
        if not lower[move]:
            move = int(lower.argmax())
            corners.append(tile)
        tile = tile + _MOVES[move]
    route = np.array([*corners, tile])
    return route[np.concatenate(([True], np.diff(route, axis=0).any(axis=1)))]


def tiles_of(floor_plan: Map, size: float, corner: Floats) -> tuple[Grid, Mask]:
    """The tiles that cover the map, laid so that one corner is at `corner`, and which of them are open."""
    low, high = floor_plan.corners.min(axis=0), floor_plan.corners.max(axis=0)
    x, y = corner - np.rint((corner - low) / size) * size
    width, height = np.maximum(np.rint((high - (x, y)) / size), 1).astype(int).tolist()
    tiles = Grid((float(x), float(y)), size, (width, height))
    points = floor_plan.frame.to_world(floor_plan.grid.centres_of(np.argwhere(~floor_plan.free)))
    is_open = np.ones(tiles.shape, dtype=bool)
    inset = np.minimum((points - tiles.origin) % size, (tiles.origin - points) % size)
    is_open.reshape(-1)[tiles.flat_indices(points[inset.min(axis=1) > _EDGE])] = False
    # A thin wall along an edge touches both its tiles, unless it is the rim of the map or of a blocked tile.
    on_edges = points[(inset.min(axis=1) <= _EDGE) & (inset.max(axis=1) > 2 * _EDGE)]
    sides = np.stack((on_edges - 1.1 * _EDGE, on_edges + 1.1 * _EDGE))
    cells = tiles.flat_indices(sides)
    between_open = is_open.reshape(-1)[cells].all(axis=0) & (cells[0] != cells[1])
    is_open.reshape(-1)[cells[:, between_open]] = False
    return tiles, is_open


def tiles_touching(tiles: Grid, point: Floats) -> Mask:
    """One tile, or the two or four that meet at the point."""
    return np.asarray(np.abs(tiles.centres() - point).max(axis=-1) <= 0.55 * tiles.resolution)
