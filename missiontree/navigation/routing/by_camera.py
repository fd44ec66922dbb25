"""Routes from an overhead camera's pictures, through doors that open and shut."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from missiontree.geometry import Floats, Grid, Path, Point, Pose
from missiontree.geometry.segments import segment_distances
from missiontree.hal import Overhead
from missiontree.navigation.estimates import Estimates
from missiontree.navigation.routing.planner import Planning, RoutePlanner
from missiontree.navigation.routing.route import Route, path_through, point_of
from missiontree.perception.overhead import DoorTimes, darkness
from missiontree.planning.search.door_routes import DoorMap
from missiontree.planning.search.routes import NoRouteError
from missiontree.planning.search.smoothing import smooth

_PACE = 0.22  # m/s on average, with corners
_FLOOR_COST = 1.5  # what a metre of ordinary floor costs, with its walls nearby
_WORTH_SWITCHING = 0.7  # m; a new route must save this much, or the robot would dither between near equals
_WORTH_TURNING_BACK = 1.5  # m more for one that starts by turning round, and thrice that each time
_SETTING_OFF = 0.3  # m along a route, by which its direction is judged
_NEARLY_THERE = 0.15  # m from the goal, within which no other route is looked for
_PAST_THE_LINE = 0.05  # m beyond the place to wait, from which it is safer to go on
_REVIEW_EVERY = 1.5  # s, besides whenever a door moves
_LONGEST_SEARCH = 1.0  # s; an older one was left by a leaf that was halted
_TO_SPARE = 1.8  # s that a door must stay open beyond the crossing, for turning and getting under way
_SAME_WAY = 0.15  # m between two routes
_FAR = 1e3  # m; stands for a place that cannot be reached


class CameraPlanner(RoutePlanner):
    def __init__(self, robot: Estimates, view: Overhead) -> None:
        self._robot = robot
        self._view = view
        self.grid = Grid(view.origin, view.pixel, (view.image.shape[1], view.image.shape[0]))
        self.times = DoorTimes(darkness(view.image), view.time)
        self._door_map: DoorMap | None = None
        self._reversals = 0  # on the way to this goal:
        self._goal: Point | None = None
        self._reviewed: Path | None = None
        self._search: Iterator[Path | None] | None = None
        self._costed_at = self._checked_at = -math.inf

    def see(self, view: Overhead) -> None:
        if view.time > self._view.time:
            self._view = view
            self.times.update(darkness(view.image), view.time)

    def plan(self, pose: Pose, goal: Floats | None) -> Planning:
        yield from ()
        if goal is None:
            raise NoRouteError("under a camera there is nothing to explore. Give it a goal")
        if point_of(goal) != self._goal:
            self._goal, self._reversals = point_of(goal), 0
        costs = self._costs(pose.position)
        points = smooth(self.grid, costs, self._map().search(costs, pose.position, goal))
        return self._held(pose, Route(path_through(points), goal=point_of(goal)))

    def review(self, pose: Pose, route: Route) -> Planning:
        yield from ()
        if route.path is not self._reviewed or self._view.time > self._costed_at + _LONGEST_SEARCH:
            self._reviewed, self._search = route.path, None
        if self._search is None and self._is_due(pose, route):
            self._search = self._better_path(pose, route)
        if self._search and (found := next(self._search, False)) is not None:
            self._search = None
            if isinstance(found, Path):
                route, self._checked_at = replace(route, path=found), -math.inf
        if self._view.time <= self._checked_at:
            return route
        self._checked_at = self._view.time
        return self._held(pose, route)

    def _is_due(self, pose: Pose, route: Route) -> bool:
        is_due = self.times.changed_at > self._costed_at or self._view.time > self._costed_at + _REVIEW_EVERY
        return is_due and (goal := route.destination) is not None and pose.distance_to(goal) > _NEARLY_THERE

    def _better_path(self, pose: Pose, route: Route) -> Iterator[Path | None]:
        """It yields None between slices of the work, and then the path if there is one."""
        start, goal, path = pose.position, route.destination, route.path
        assert goal is not None
        door_map, costs = self._map(), self._costs(start)
        yield None
        rest = np.vstack((start, path.points[path.stations > path.project(start)]))
        rough, present = door_map.search(costs, start, goal), door_map.cost_of(costs, rest)
        if math.dist(path.points[-1], goal) > _SAME_WAY:  # it has been given another goal
            present = math.inf
        if math.isfinite(present) and _runs_along(rough, rest):
            return
        yield None
        fresh = smooth(self.grid, costs, rough)
        turns_back = abs(pose.bearing_to(Path(fresh).point_at(_SETTING_OFF))) > math.pi / 2
        if (
            present - door_map.cost_of(costs, fresh)
            > _WORTH_SWITCHING + turns_back * _WORTH_TURNING_BACK * 3**self._reversals
        ):
            self._reversals += turns_back
            yield Path(fresh)

    def _map(self) -> DoorMap:
        doors = self.times.doors
        if self._door_map is None or (self._door_map.doors != doors).any():
            self._door_map = DoorMap(
                self.grid, self.times.shut & ~doors, doors, self._robot.spec.footprint.turning_radius
            )
        return self._door_map

    def _costs(self, start: Floats) -> Floats:
        now = self._costed_at = self._view.time
        arrivals = now + np.minimum(self._map().distances_from(start), _FAR) / _PACE
        return self._map().costs(start, _FLOOR_COST * _PACE * self.times.waits(now, arrivals))

    def _held(self, pose: Pose, route: Route) -> Route:
        """A door that shuts just ahead cannot be braked for, so only enter one that is sure to stay open."""
        now, station = self._robot.time, route.path.project(pose.position)
        open_until, onward = self.times.open_until(now), station
        while doorway := self._map().next_doorway(route.path, onward):
            wait_at, past, pixels = doorway
            is_committed = station > wait_at + _PAST_THE_LINE and not self.times.shut[pixels].any()
            if not is_committed and open_until[pixels].min() < now + (past - station) / _PACE + _TO_SPARE:
                return replace(route, hold=wait_at)
            onward = past + self.grid.resolution
        return replace(route, hold=None)


def _runs_along(points: Floats, route: Floats) -> bool:
    return bool(
        segment_distances(points[:, None], route[:-1], route[1:]).min(axis=1, initial=_FAR).max() < _SAME_WAY
    )
