"""One search of a costmap from the robot, which then gives the cost of and the route to any place."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Floats, Ints, Mask, Pose
from missiontree.geometry.arrays import as_complex, as_points, lengths
from missiontree.planning.maps.costmap import Costmap, Window
from missiontree.planning.search.cost_to_go import CellGraph, CostToGo, without_staircase
from missiontree.planning.search.routes import NoRouteError

_SQUEEZE = 0.022  # m on each side that the body needs in order to pass at all
_SNUG = 0.04  # m on each side, under which passing is slow and may fail
_TO_STAND = 0.01  # m round the body that a goal needs
# What a metre costs beyond the 1 of open floor:
_CLOSENESS_COST = 3.0  # at the turning radius from an obstacle, fading to nothing with ample room
_NO_TURNING_COST, _SNUG_COST = 6.0, 15.0
_UNSEEN_COST, _SUSPECT_COST = 0.5, 25.0
_BEHIND_COST = 3.0  # just behind the robot, which stands in for the time that turning round takes
_SNAG_COST, _OUT_OF_BOUNDS_COST = 30.0, 10.0
_BYSTANDER_COST = 40.0  # they may move, so the way is not shut
_PERSONAL_SPACE = 0.14  # m between the body and a bystander, within which that is paid
_LOYALTY = 0.85  # the current route's share of its true cost, against dithering
# In body radii:
_AROUND = 1.8  # the ground that counts as just behind
_UNDERFOOT, _WAY_OUT, _LEAST_ROOM_OUT = 0.48, 1.3, 0.72  # a robot that is too close may cross these to leave
_NEAR_ENOUGH = 2.1  # from a goal that the body cannot stand on
_ADJOINING = 0.16  # m from a goal to a cell's spot, with no room for a wall between
_LARGE = 8_000  # cells; a search of more is spread over ticks


@dataclass(frozen=True, eq=False)
class Survey:
    costmap: Costmap
    window: Window
    pose: Pose
    field: CostToGo

    def spots_of(self, cells: Ints) -> Floats:
        return self.window.grid.centres_of(cells) + as_points(self.window.offsets[tuple(cells.T)])

    def route_to_cell(self, cell: Ints, end: Floats | None = None) -> Floats:
        """It ends on the cell's spot, or else on `end`."""
        cells = self.field.cells_from(self.window.grid.centres_of(cell))
        assert cells is not None
        spots = self.spots_of(cells)
        return without_staircase(
            np.vstack((self.pose.position, spots[-2:0:-1], spots[0] if end is None else end))
        )

    def route_near(self, place: Floats) -> Floats:
        """To a place whose own cell is known to be within reach."""
        return self.route_to_cell(self.window.grid.cells_of(place), place)

    def route_to(self, goal: Floats) -> Floats:
        """It ends on the goal if the body fits there, and else as near as it can. Raises NoRouteError."""
        radius = self.costmap.footprint.radius
        near, _ = self.window.grid.around(goal, _NEAR_ENOUGH * radius + _ADJOINING)
        cells = np.argwhere(np.isfinite(self.field.totals[near])) + np.array((near[0].start, near[1].start))
        distances = lengths(self.spots_of(cells) - goal)
        if distances.min(initial=np.inf) > max(_NEAR_ENOUGH * radius, _ADJOINING):
            raise NoRouteError("there is no way through to the goal")
        room = lengths(self.costmap.obstacles_near(goal, 2 * radius) - goal).min(initial=np.inf)
        fits = distances.min() < _ADJOINING and room > radius + _TO_STAND
        return self.route_to_cell(cells[distances.argmin()], goal if fits else None)


def survey(
    costmap: Costmap,
    pose: Pose,
    goal: Floats | None = None,
    current: Floats | None = None,
    in_bounds: Callable[[Floats], Mask] | None = None,
) -> Generator[None, None, Survey]:
    """`current` is the route being followed, if any. It yields between slices of a large job."""
    window = yield from costmap.window(
        pose.position[None] if goal is None else np.vstack((pose.position, goal))
    )
    costs = _costs(costmap, window, pose)
    if current is not None:
        costs.reshape(-1)[window.grid.flat_indices(current)] *= _LOYALTY
    if in_bounds:
        costs += _OUT_OF_BOUNDS_COST * ~in_bounds(window.grid.centres())
    if costs.size > _LARGE:
        yield
    graph = CellGraph(costs)
    if len(graph.cells) > _LARGE:
        yield
    return Survey(costmap, window, pose, CostToGo(window.grid, graph, pose.position))


def at_once(work: Generator[None, None, Survey]) -> Survey:
    """For a caller that cannot wait for another tick."""
    while True:
        try:
            next(work)
        except StopIteration as finished:
            surveyed: Survey = finished.value
            return surveyed


def _cells_near(window: Window, points: Floats, reach: float) -> Ints:
    """The flat index of each cell whose spot is within reach of one of the points."""
    grid, count = window.grid, math.ceil(reach / window.grid.resolution)
    steps = grid.resolution * np.arange(-count, count + 1)
    around = as_points(as_complex(points)[:, None] + (steps[:, None] + 1j * steps).reshape(-1))
    cells = grid.flat_indices(around)
    spots = as_complex(grid.centres_of(grid.cells_of(around))) + window.offsets.take(cells)
    return cells[np.abs(spots - as_complex(points)[:, None]) < reach]


def _costs(costmap: Costmap, window: Window, pose: Pose) -> Floats:
    room, radius, turning = window.room, costmap.footprint.radius, costmap.footprint.turning_radius
    costs = 1 + _CLOSENESS_COST * ((window.ample_room - room) / (window.ample_room - turning)) ** 2
    costs[room < turning + _TO_STAND] += _NO_TURNING_COST
    costs[room < radius + _SNUG] += _SNUG_COST
    if not costmap.has_plan:
        costs[~window.seen] += _UNSEEN_COST
    costs.reshape(-1)[_cells_near(window, costmap.suspects, radius + _SNUG)] += _SUSPECT_COST
    costs.reshape(-1)[_cells_near(window, costmap.bystanders, radius + _PERSONAL_SPACE)] += _BYSTANDER_COST
    for snag in costmap.snags:
        costs[window.grid.around(snag, radius)[0]] += _SNAG_COST
    near, patch = window.grid.around(pose.position, _AROUND * radius)
    local = pose.to_local(patch.centres())
    distances = lengths(local) / radius
    costs[near] += _BEHIND_COST * (local[..., 0] < 0) * (distances < _AROUND)
    blocked = room < radius + _SQUEEZE
    blocked[near] &= (distances > _UNDERFOOT) & (
        (distances > _WAY_OUT) | (room[near] < _LEAST_ROOM_OUT * radius)
    )
    blocked.reshape(-1)[window.grid.flat_indices(pose.position)] = False
    return np.where(blocked, np.inf, costs)
