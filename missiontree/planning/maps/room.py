"""The room in each cell of a map of any size, with doorways measured between the cells' middles too."""

import itertools
import math

import numpy as np
import scipy

from missiontree.geometry import Floats, Ints, Mask
from missiontree.planning.maps.inflation import clearance

_TILE = 1000  # cells on a side
_SPOTS = np.array(((0.5, 0), (-0.5, 0), (0, 0.5), (0, -0.5), *itertools.product((0.5, -0.5), repeat=2)))
_ROUNDING = 1e-6  # m


class Room:
    """`values` are as `clearance` gives them, up to `ample`, in single precision.

    The middle of a doorway may fall between two cells. They then stand for that spot, if the body fits there.
    """

    def __init__(self, blocked: Mask, resolution: float, radius: float, ample: float) -> None:
        self.values: Floats = np.full(blocked.shape, ample, dtype=np.float32)
        self._resolution, self._radius = resolution, radius
        self._offsets: dict[tuple[int, int], Floats] = {}
        margin = math.ceil(ample / resolution) + 2
        side = max(_TILE, margin)
        for corner in itertools.product(*(range(0, size, side) for size in blocked.shape)):
            low = np.maximum(np.subtract(corner, margin), 0)
            part = blocked[low[0] : corner[0] + side + margin, low[1] : corner[1] + side + margin]
            if part.any():
                inner = tuple(slice(start, start + side) for start in corner - low)
                room = np.minimum(self._room_in(part, low, inner), ample)
                self.values[corner[0] : corner[0] + side, corner[1] : corner[1] + side] = room + _ROUNDING

    def offsets_of(self, cells: Ints) -> Floats:
        """From the middle of each cell to the spot that it stands for."""
        offsets = np.zeros((len(cells), 2))
        for number in np.flatnonzero(self.values[tuple(cells.T)] < self._radius + self._resolution):
            offsets[number] = self._offsets.get(tuple(cells[number].tolist()), 0.0)
        return offsets

    def _room_in(self, blocked: Mask, low: Ints, inner: tuple[slice, ...]) -> Floats:
        resolution, radius = self._resolution, self._radius - _ROUNDING
        room = clearance(blocked, resolution)
        is_narrow = np.zeros_like(blocked)
        is_narrow[inner] = ((room < radius) & (room > max(radius - resolution, 0)))[inner]
        cells = np.argwhere(is_narrow)
        cells = cells[_is_on_a_ridge(room, cells)]
        if len(cells):
            faces = np.argwhere(blocked & ~scipy.ndimage.binary_erosion(blocked))
            rooms = (scipy.spatial.KDTree(faces).query(cells[:, None] + _SPOTS)[0] - 0.5) * resolution
            fits = rooms.max(axis=1) >= radius
            cells, rooms = cells[fits], rooms[fits].round(9)
            # The least offset that fits, so that the way through a straight door is straight.
            spots = (np.minimum(rooms, self._radius)).argmax(axis=1)
            room[tuple(cells.T)] = self._radius
            self._offsets.update(
                zip(map(tuple, (cells + low).tolist()), resolution * _SPOTS[spots], strict=True)
            )
        return room[inner]


def _is_on_a_ridge(room: Floats, cells: Ints) -> Mask:
    """Whether the room falls away on both sides of each cell, in some direction."""
    padded, (i, j) = np.pad(room, 1, mode="edge"), cells.T + 1
    own, is_on_a_ridge = padded[i, j], np.zeros(len(cells), dtype=bool)
    for di, dj in ((1, 0), (0, 1), (1, 1), (1, -1)):
        sides = np.array((padded[i + di, j + dj], padded[i - di, j - dj]))
        is_on_a_ridge |= (own >= sides.max(axis=0)) & (own > sides.min(axis=0))
    return is_on_a_ridge
