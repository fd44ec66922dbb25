import math
from dataclasses import dataclass

import numpy as np

from missiontree.geometry.arrays import Floats, Ints, Mask, as_complex, as_points


@dataclass(frozen=True)
class Grid:
    """Where a raster's square cells lie. Cell (i, j) is i cells along x and j along y from `origin`."""

    origin: tuple[float, float]
    resolution: float
    shape: tuple[int, int]

    def cells_of(self, points: Floats) -> Ints:
        offsets = as_points(as_complex(points) - complex(*self.origin))  # numpy is slow along an axis of two
        cells: Ints = np.floor(offsets / self.resolution).astype(np.intp)
        return cells

    def contains(self, cells: Ints) -> Mask:
        i, j = cells[..., 0], cells[..., 1]
        return (i >= 0) & (j >= 0) & (i < self.shape[0]) & (j < self.shape[1])

    def flat_indices(self, points: Floats) -> Ints:
        """Each point's index in the flattened raster; points outside take the nearest edge cell."""
        cells = self.cells_of(points)
        indices: Ints = np.ravel_multi_index((cells[..., 0], cells[..., 1]), self.shape, mode="clip")
        return indices

    def centres(self) -> Floats:
        """The centre of every cell, with shape (*shape, 2)."""
        centres = np.empty((*self.shape, 2))
        centres[..., 0] = (self.origin[0] + (np.arange(self.shape[0]) + 0.5) * self.resolution)[:, None]
        centres[..., 1] = self.origin[1] + (np.arange(self.shape[1]) + 0.5) * self.resolution
        return centres

    def centres_of(self, cells: Ints | Floats) -> Floats:
        centres: Floats = (cells + 0.5) * self.resolution + self.origin
        return centres

    def around(self, point: Floats, reach: float) -> "tuple[tuple[slice, slice], Grid]":
        """The cells within a square around the point: as slices of a raster, and as a grid of their own."""
        margin = math.ceil(reach / self.resolution)
        (x, y), (width, height) = self.origin, self.shape
        i, j = math.floor((point[0] - x) / self.resolution), math.floor((point[1] - y) / self.resolution)
        first = (min(max(i - margin, 0), width - 1), min(max(j - margin, 0), height - 1))
        ends = (max(min(i + margin + 1, width), first[0] + 1), max(min(j + margin + 1, height), first[1] + 1))
        window = (slice(first[0], ends[0]), slice(first[1], ends[1]))
        return window, self.window(first, (ends[0] - first[0], ends[1] - first[1]))

    def window(self, first: tuple[int, int], shape: tuple[int, int]) -> "Grid":
        """The grid with the same cells that starts at cell `first`."""
        origin = (self.origin[0] + first[0] * self.resolution, self.origin[1] + first[1] * self.resolution)
        return Grid(origin, self.resolution, shape)
