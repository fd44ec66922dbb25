"""Routes from an overhead camera's pictures, through doors that open and shut."""

import math

import numpy as np

from missiontree.geometry import Floats, Grid, Path
from missiontree.hal import Overhead
from missiontree.navigation.routing.planner import Guide, Planning
from missiontree.navigation.routing.route import Route
from missiontree.onboard.state import RobotState
from missiontree.perception.overhead import DoorTimes, darkness
from missiontree.planning.search.door_routes import DoorMap
from missiontree.planning.search.routes import NoRouteError

_PACE = 0.22  # m/s on average, with corners
_WORTH_SWITCHING = 0.7  # m; a new route must save this much, or the robot would dither between near equals
_WORTH_TURNING_BACK = 1.5  # m more for one that starts by turning round, and thrice that each time
_REVIEW_EVERY = 1.5  # s, besides whenever a door moves
_TO_SPARE = 1.8  # s that a door must stay open beyond the crossing, for turning and getting under way


class CameraGuide(Guide):
    def __init__(self, robot: RobotState) -> None:
        view = robot.observation.overhead
        assert view is not None
        self._robot = robot
        self._view: Overhead = view
        self.grid = Grid(view.origin, view.pixel, (view.image.shape[1], view.image.shape[0]))
        self.times = DoorTimes(darkness(view.image), view.time)
        self.shortest_open, self.longest_open = 8.0, 15.0
        self._door_map: DoorMap | None = None
        self._reversals = 0
        self._planned_at = self._checked_at = -math.inf
        robot.trackers.append(self._look)

    def plan(self, goal: Floats | None) -> Planning:
        yield from ()
        if goal is None:
            raise NoRouteError("under a camera there is nothing to explore, so it needs a goal")
        start = self._robot.map_pose.position
        return self._held(Route.through(self._map().plan(self._costs(start), start, goal)).path)

    def review(self, route: Route, goal: Floats | None) -> Planning:
        yield from ()
        if self._view.time <= self._checked_at:
            return route
        self._checked_at, path, start = self._view.time, route.path, self._robot.map_pose.position
        is_due = (
            self.times.changed_at > self._planned_at or self._view.time > self._planned_at + _REVIEW_EVERY
        )
        if is_due and goal is not None and math.dist(start, goal) > 0.15:
            door_map, costs = self._map(), self._costs(start)
            rest = np.vstack((start, path.points[path.stations > path.project(start)]))
            fresh = door_map.plan(costs, start, goal)
            saving = door_map.cost_of(costs, rest) - door_map.cost_of(costs, fresh)
            turns_back = abs(self._robot.map_pose.bearing_to(Path(fresh).point_at(0.3))) > math.pi / 2
            if saving > _WORTH_SWITCHING + turns_back * _WORTH_TURNING_BACK * 3**self._reversals:
                path, self._reversals = Path(fresh), self._reversals + turns_back
        return self._held(path)

    def _look(self) -> None:
        view = self._robot.observation.overhead
        if view and view.time > self._view.time:
            self._view = view
            self.times.update(darkness(view.image), view.time)

    def _map(self) -> DoorMap:
        doors = self.times.doors
        if self._door_map is None or (self._door_map.doors != doors).any():
            self._door_map = DoorMap(
                self.grid, self.times.shut & ~doors, doors, self._robot.spec.footprint.turning_radius
            )
        return self._door_map

    def _costs(self, start: Floats) -> Floats:
        now = self._planned_at = self._view.time
        arrivals = now + np.minimum(self._map().distances_from(start), 1e3) / _PACE
        waits = self.times.waits(now, arrivals, self.shortest_open, self.longest_open)
        return self._map().costs(start, 1.5 * _PACE * waits)  # a metre of floor costs about 1.5

    def _held(self, path: Path) -> Route:
        """A door that shuts just ahead cannot be braked for, so only enter one that is sure to stay open."""
        robot = self._robot
        station = path.project(robot.map_pose.position)
        open_until = self.times.open_until(robot.time, self.shortest_open, self.longest_open)
        onward = station
        while doorway := self._map().next_doorway(path, onward):
            wait_at, past, pixels = doorway
            is_committed = station > wait_at + 0.05 and not self.times.shut[pixels].any()
            if (
                not is_committed
                and open_until[pixels].min() < robot.time + (past - station) / _PACE + _TO_SPARE
            ):
                return Route(path, wait_at)
            onward = past + self.grid.resolution
        return Route(path)
