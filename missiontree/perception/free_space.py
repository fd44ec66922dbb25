"""Where on a map a robot could be standing."""

import math

import numpy as np
from scipy import ndimage

from missiontree.geometry import Floats, Map, Mask


class FreeSpace:
    """The free cells with room for the body. With a point `joined_to`, only those that connect to it."""

    def __init__(
        self, floor_plan: Map, distances: Floats, radius: float, joined_to: Floats | None = None
    ) -> None:
        """`distances` are from each cell to the nearest occupied one."""
        self._map = floor_plan
        self.cells: Mask = floor_plan.free & (distances >= radius - floor_plan.grid.resolution)
        if joined_to is not None:
            regions = ndimage.label(self.cells)[0]
            near = regions[floor_plan.grid.around(floor_plan.frame.to_local(joined_to), radius)[0]]
            if near.any():
                self.cells = regions == np.bincount(near[near > 0]).argmax()
        self._listed = np.argwhere(self.cells)
        if not len(self._listed):
            raise ValueError("the map has no free space with room for the robot")

    @property
    def area(self) -> float:
        return len(self._listed) * self._map.grid.resolution**2

    def contains(self, points: Floats) -> Mask:
        inside: Mask = self.cells.reshape(-1)[self._map.grid.flat_indices(self._map.frame.to_local(points))]
        return inside

    def __call__(self, count: int, rng: np.random.Generator) -> Floats:
        """That many poses, drawn evenly."""
        cells = self._listed[rng.integers(len(self._listed), size=count)] + rng.uniform(-0.5, 0.5, (count, 2))
        points = self._map.frame.to_world(self._map.grid.centres_of(cells))
        return np.column_stack((points, rng.uniform(-math.pi, math.pi, count)))
