"""A route that is planned again and again, a slice on each tick, for a leaf that has other work meanwhile."""

import math

from missiontree.geometry import Point
from missiontree.navigation.owner import Navigation
from missiontree.navigation.routing.by_lidar import LidarPlanner, points_along
from missiontree.navigation.routing.planner import Planning
from missiontree.navigation.routing.route import Route
from missiontree.planning.search.routes import NoRouteError


class FreshRoute:
    def __init__(self, navigation: Navigation, every: float) -> None:
        self._navigation, self._every = navigation, every
        self._planning: Planning | None = None
        self._asked_at = -math.inf
        self.route: Route | None = None  # the latest that was found
        self.failure = ""  # why the latest try found none

    def update(self, goal: Point) -> None:
        now = self._navigation.robot.mission_time
        if self._planning is None and now - self._asked_at >= self._every:
            self._planning, self._asked_at = self._plan(goal), now
        try:
            if self._planning:
                next(self._planning)
        except StopIteration as finished:
            self._planning, self.route, self.failure = None, finished.value, ""
        except NoRouteError as error:
            self._planning, self.failure = None, str(error)

    def _plan(self, goal: Point) -> Planning:
        planner, pose = self._navigation.planner_in_use, self._navigation.map_pose
        if isinstance(planner, LidarPlanner):
            if straight := planner.straight_to(pose, goal):
                return straight
            return (
                yield from planner.plan(
                    pose, goal.position, points_along(self.route.path) if self.route else None
                )
            )
        return (yield from planner.plan(pose, goal.position))
