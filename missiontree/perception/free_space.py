"""Where on a map a robot could be standing."""

import math

import numpy as np
import scipy

from missiontree.geometry import Floats, Map, Mask

_NUDGES = 0.06 * np.array(((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)))  # m; the error of a fair estimate


class FreeSpace:
    """The free cells with room for the body."""

    def __init__(self, floor_plan: Map, distances: Floats, radius: float) -> None:
        """`distances` are from each cell to the nearest occupied one."""
        self._map, self._radius = floor_plan, radius
        self._everywhere: Mask = floor_plan.free & (distances >= radius - floor_plan.grid.resolution)
        if not self._everywhere.any():
            raise ValueError("the map has no free space with room for the robot. Check its scale")
        self._cells = self._everywhere
        self._listed: Floats | None = None

    def confine(self, joined_to: Floats | None) -> None:
        """Keep only the part that connects to this point; with none, all of it."""
        self._cells, self._listed = self._everywhere, None
        if joined_to is not None:
            regions = scipy.ndimage.label(self._everywhere)[0]
            near = regions[self._map.grid.around(self._map.frame.to_local(joined_to), self._radius)[0]]
            if near.any():
                self._cells = regions == np.bincount(near[near > 0]).argmax()

    @property
    def area(self) -> float:
        return np.count_nonzero(self._cells) * self._map.grid.resolution**2

    def contains(self, points: Floats) -> Mask:
        inside: Mask = self._cells.reshape(-1)[self._map.grid.flat_indices(self._map.frame.to_local(points))]
        return inside

    def is_near(self, points: Floats) -> Mask:
        return np.asarray(self.contains(points + _NUDGES[:, None]).any(axis=0))

    def __call__(self, count: int, rng: np.random.Generator) -> Floats:
        """That many poses, drawn evenly."""
        if self._listed is None:
            self._listed = np.argwhere(self._cells).astype(np.float32)
        cells = self._listed[rng.integers(len(self._listed), size=count)] + rng.uniform(-0.5, 0.5, (count, 2))
        points = self._map.frame.to_world(self._map.grid.centres_of(cells))
        return np.column_stack((points, rng.uniform(-math.pi, math.pi, count)))
