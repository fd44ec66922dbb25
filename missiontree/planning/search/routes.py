"""Planning on a whole map, in the world's coordinates."""

from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from missiontree.geometry import Floats, Ints, Map
from missiontree.planning.maps.inflation import inflate, with_escape
from missiontree.planning.maps.room import Room
from missiontree.planning.search.blocks import BlockGraph
from missiontree.planning.search.corner_graph import CornerGraph
from missiontree.planning.search.cost_to_go import CostToGo
from missiontree.planning.search.smoothing import smooth_between

_MOST_CELLS_SEARCHED = 4_000_000  # at once, which takes about 0.8 GB


class NoRouteError(Exception):
    """There is no route, for the reason given."""


class Planner:
    """Routes for a disc of `radius`, which pay to stay `comfort` further from obstacles and unknown space.

    The search spreads from the goal and is kept, so another start towards the same goal costs almost nothing.
    """

    def __init__(self, floor_plan: Map, radius: float = 0.0, comfort: float = 0.0) -> None:
        self._map = floor_plan
        self._grid = floor_plan.grid
        self._radius = radius
        self._comfort = comfort
        self._search: tuple[list[int], BlockGraph | CornerGraph | CostToGo] | None = None
        self._open = self._room >= radius if radius else floor_plan.free

    def route(self, start: ArrayLike, goal: ArrayLike, *, smoothed: bool = True) -> Floats:
        """Waypoints from start to goal, or without smoothing every cell. Raises NoRouteError."""
        first, last = self._checked(start, "start"), self._checked(goal, "goal")
        if not self._open.flat[self._grid.flat_indices(last)]:
            room = self._room.flat[self._grid.flat_indices(last)]
            raise NoRouteError(f"the goal is {room:.2f} from an obstacle, which is within the radius")
        escape = self._escape(first)
        cells = self._cells_between(self._grid.centres_of(escape[-1]), last)
        if cells is None:
            raise NoRouteError(self._why_not(first, last))
        cells = np.vstack((escape[:-1], cells))[1:-1]
        offsets = self._measured.offsets_of(cells) if self._radius else np.zeros((len(cells), 2))
        route = np.vstack((first, self._grid.centres_of(cells) + offsets, last))
        if smoothed:
            costs = with_escape(self._costs, self._room, self._grid, first, self._radius)
            route = smooth_between(self._grid, costs, route, 1 + np.flatnonzero(offsets.any(axis=1)))
        return self._map.frame.to_world(route)

    @cached_property
    def _measured(self) -> Room:
        resolution = self._grid.resolution
        return Room(~self._map.free, resolution, self._radius, self._radius + self._comfort + resolution)

    @property
    def _room(self) -> Floats:
        return self._measured.values

    @cached_property
    def _costs(self) -> Floats:
        costs = np.empty_like(self._room, dtype=np.float32 if self._is_large else float)
        for strip, room in zip(np.array_split(costs, 16), np.array_split(self._room, 16), strict=True):
            strip[:] = inflate(room, self._radius, self._comfort)
        return costs

    @property
    def _is_large(self) -> bool:
        return self._open.size > _MOST_CELLS_SEARCHED

    def _checked(self, point: ArrayLike, what: str) -> Floats:
        local = self._map.frame.to_local(np.asarray(point, dtype=float))
        if not self._grid.contains(self._grid.cells_of(local)):
            x1, y1 = self._map.corners.min(axis=0)
            x2, y2 = self._map.corners.max(axis=0)
            raise NoRouteError(
                f"the {what} is off the map, which spans x {x1:g} to {x2:g} and y {y1:g} to {y2:g}"
            )
        for layer, place in (
            (self._map.occupied, "inside an obstacle"),
            (self._map.unknown, "in unknown space"),
        ):
            if layer[tuple(self._grid.cells_of(local))]:
                raise NoRouteError(f"the {what} is {place}")
        return local

    def _escape(self, start: Floats) -> Ints:
        """The cells from the start to the nearest one outside the inflated zone."""
        cell = self._grid.cells_of(start)
        if self._open[tuple(cell)]:
            return cell[None]
        window, part = self._grid.around(start, 2 * (self._radius + self._grid.resolution))
        costs = with_escape(self._costs[window], self._room[window], part, start, self._radius)
        field = CostToGo(part, costs, start)
        exit_cell = np.unravel_index(np.where(self._open[window], field.totals, np.inf).argmin(), part.shape)
        cells = field.cells_from(part.centres_of(np.array(exit_cell)))
        if cells is None or not self._open[window][exit_cell]:
            raise NoRouteError("the start is in a space too narrow for the radius")
        way_out: Ints = cells[::-1] + np.array((window[0].start, window[1].start))
        return way_out

    def _cells_between(self, start: Floats, goal: Floats) -> Ints | None:
        goal_cell = self._grid.cells_of(goal)
        if self._search is None or self._search[0] != goal_cell.tolist():
            self._search = (goal_cell.tolist(), self._search_from(goal))
        search = self._search[1]
        return (
            search.cells_from(start)
            if isinstance(search, CostToGo)
            else search.cells_from(self._grid.cells_of(start))
        )

    def _search_from(self, goal: Floats) -> BlockGraph | CornerGraph | CostToGo:
        if self._is_large:
            return BlockGraph(self._costs, self._grid.cells_of(goal))
        if self._comfort:
            return CostToGo(self._grid, self._costs, goal)
        return CornerGraph(self._open, self._grid.cells_of(goal))

    def _why_not(self, start: Floats, goal: Floats) -> str:
        regions = scipy.ndimage.label(self._map.free)[0].reshape(-1)[
            self._grid.flat_indices(np.array((start, goal)))
        ]
        if regions[0] == regions[1]:
            return f"every way to the goal is too narrow for a radius of {self._radius:g}"
        return "obstacles or unknown space cut the goal off from the start"
