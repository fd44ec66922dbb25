"""Routes for a robot with a lidar: on a floor plan with whatever else it sees, or on a map that it builds."""

import math
from collections import deque

import numpy as np

from missiontree.geometry import Cloud, Floats, Map, Path, Pose, Twist
from missiontree.geometry.arrays import as_complex
from missiontree.navigation.routing.planner import Guide, Planning
from missiontree.navigation.routing.route import Route
from missiontree.onboard.state import RobotState
from missiontree.perception.dark_patches import hidden_surfaces
from missiontree.perception.edge_on import EdgeOnWalls
from missiontree.planning.control.avoidance import Avoider
from missiontree.planning.control.elastic import bend
from missiontree.planning.maps.route_grid import RouteGrid

_NEAR = 1.5  # m of obstacles that steering takes into account
_REVIEW_EXPLORING, _REVIEW_ON_A_MAP, _SOONEST_REVIEW = 1.5, 6.0, 0.5  # s
_SURE_ENOUGH = 0.5  # confidence below which scans are not mapped


class LidarGuide(Guide):
    def __init__(self, robot: RobotState, floor_plan: Map | None) -> None:
        self._robot = robot
        self.has_plan = floor_plan is not None
        self.grid = RouteGrid(
            robot.spec.footprint, robot.map_pose, floor_plan.upright() if floor_plan else None
        )
        self._avoider = Avoider(robot.spec.footprint)
        self._suspects: deque[Floats] = deque(maxlen=6)
        self._edge_on = EdgeOnWalls()
        self._shadows: Floats = np.empty((0, 2))
        self._obstacles: Floats = np.empty((0, 2))
        self._cloud: Cloud | None = None
        self._planned_at = self._checked_at = -math.inf
        self._jumps = 0
        self.views = 0
        if floor_plan is None:
            robot.match_against_whole_map()
        robot.trackers.append(self._look)

    def plan(self, goal: Floats | None, current: Floats | None = None) -> Planning:
        self._look()
        points = yield from self.grid.plan(self._robot.map_pose, goal, current)
        self._planned_at = self._robot.time
        return Route.through(points)

    def review(self, route: Route, goal: Floats | None) -> Planning:
        age = self._robot.time - self._planned_at
        if age < _SOONEST_REVIEW or self._checked_at == self.views:
            return route
        self._checked_at, path = self.views, route.path
        station = path.project(self._robot.map_pose.position)
        ahead = as_complex(path.at(station + np.arange(0.2, _NEAR, 0.1)))
        room = np.abs(ahead[:, None] - as_complex(self._obstacles)).min(initial=math.inf)
        if room < self._robot.spec.footprint.radius - 0.01 or age > (
            _REVIEW_ON_A_MAP if self.has_plan else _REVIEW_EXPLORING
        ):
            return (yield from self.plan(goal, path.at(np.arange(station, path.length + 0.05, 0.05))))
        return route

    def next_stretch(self, path: Path, station: float) -> Floats | None:
        suspects = np.concatenate([self._shadows, *self._suspects])
        return bend(path, station, self._robot.map_pose.position, self._obstacles, suspects)

    def make_safe(self, wanted: Twist, pose: Pose, turn_needed: float) -> Twist:
        return self._avoider.adjust(wanted, pose, self._robot.velocity, self._robot.dynamics, turn_needed)

    def _look(self) -> None:
        robot, locator = self._robot, self._robot.locator
        if locator and locator.confidence < _SURE_ENOUGH:
            return
        if locator and locator.jumps != self._jumps:  # what was seen was put in the wrong place
            self._jumps = locator.jumps
            self.grid.forget_obstacles()
        pose = robot.map_pose
        if robot.bumped:
            self.grid.add_obstacle(pose.to_world(robot.felt_points()))
        if robot.cloud is not self._cloud:
            self._cloud, frame = robot.cloud, locator.frame if locator else Pose()
            cloud = robot.cloud.moved(frame)
            holes, onward = hidden_surfaces(cloud)
            self.grid.add(cloud, holes, pose.position)
            self._suspects.append(onward)
            self._obstacles = self.grid.obstacles_near(pose.position, _NEAR)
            if not self.has_plan:
                self._shadows = frame.to_world(self._edge_on.see(robot.cloud, robot.pose))
                robot.draw("possible walls", "points", self._shadows, on_map=True)
            self._avoider.set_obstacles(self._obstacles, np.concatenate((onward, self._shadows)))
            self.views += 1
            robot.built_map = self.grid.as_map if not self.has_plan else None
