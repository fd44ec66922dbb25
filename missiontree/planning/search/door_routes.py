"""Routes through doors that open and shut, at the price of the time spent waiting for them."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from missiontree.geometry import Floats, Grid, Mask, Path
from missiontree.planning.maps.inflation import clearance, inflate, with_escape
from missiontree.planning.search.cost_to_go import CostToGo, a_star
from missiontree.planning.search.routes import NoRouteError
from missiontree.planning.search.smoothing import line_cost

_MARGIN = 0.02  # m kept from any wall
_COMFORT = 0.17  # m more that is worth a little detour
_STAND_OFF = 0.08  # m between the body and a door that it waits at


@dataclass
class DoorMap:
    """The fixed walls of a picture, with the doors as floor that is better not lingered beside."""

    grid: Grid
    walls: Mask
    doors: Mask
    radius: float

    def __post_init__(self) -> None:
        self._room = clearance(self.walls, self.grid.resolution)
        self._door_pixels = self.grid.centres_of(np.argwhere(self.doors))
        to_doors = clearance(self.doors, self.grid.resolution).clip(self.radius)
        self._costs = (
            inflate(self._room, self.radius + _MARGIN, _COMFORT)
            + (inflate(to_doors, self.radius, _COMFORT) - 1) / 4
        )

    def distances_from(self, start: Floats) -> Floats:
        """Along the floor, through every door."""
        return CostToGo(self.grid, np.where(self.walls, np.inf, 1.0), start).totals

    def costs(self, start: Floats, tolls: Floats) -> Floats:
        """`tolls` are the metres that waiting at each door pixel is worth.

        A door is about two pixels thick.
        """
        costs = self._costs + tolls / (2 * self.grid.resolution)
        return with_escape(costs, self._room, self.grid, start, self.radius + _MARGIN)

    def search(self, costs: Floats, start: Floats, goal: Floats) -> Floats:
        if not self.grid.contains(self.grid.cells_of(goal)):
            raise NoRouteError("the goal is outside the camera's picture")
        if not math.isfinite(costs.flat[self.grid.flat_indices(goal)]):
            raise NoRouteError("the goal is too close to a wall")
        cells = a_star(costs, self.grid.cells_of(start), self.grid.cells_of(goal))
        if cells is None:
            raise NoRouteError("walls cut the goal off")
        return np.vstack((start, self.grid.centres_of(cells[1:-1]), goal))

    def cost_of(self, costs: Floats, points: Floats) -> float:
        # Grazing the inflated zone does not condemn a route, but a wall across it does.
        lenient = np.where(self.walls, np.inf, np.where(np.isinf(costs), 8.0, costs))
        return sum(line_cost(self.grid, lenient, first, second) for first, second in pairwise(points))

    def next_doorway(self, path: Path, station: float) -> tuple[float, float, Mask] | None:
        """Where to wait for the next door that the path meets, where the body is past it, and its pixels."""
        if not len(self._door_pixels):
            return None
        stations = np.arange(station, path.length, self.grid.resolution / 2)
        distances = scipy.spatial.distance.cdist(path.at(stations), self._door_pixels)
        meets = distances < self.radius + self.grid.resolution / 2 + _MARGIN
        if not meets.any():
            return None
        first = int(meets.any(axis=1).argmax())
        count = int(np.append(meets[first:].any(axis=1), False).argmin())
        doorway = np.zeros_like(self.doors)
        doorway[self.doors] = meets[first : first + count].any(axis=0)
        return float(stations[first]) - _STAND_OFF, float(stations[first + count - 1]), doorway
