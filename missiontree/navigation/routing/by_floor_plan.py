"""Routes on a floor plan alone, for a robot that cannot see what else is in the way."""

import numpy as np

from missiontree.geometry import Floats, Footprint, Map, Pose
from missiontree.navigation.routing.planner import Planning, RoutePlanner
from missiontree.navigation.routing.route import Route, path_through, point_of
from missiontree.planning.search.routes import NoRouteError, Planner

_MARGINS = (0.03, 0.0)  # m for the error of the pose, given up only if there is no other way
_COMFORT = 1.33  # turning radii more room that is worth a detour


class FloorPlanPlanner(RoutePlanner):
    """With no floor plan either, it can only go straight."""

    def __init__(self, footprint: Footprint, floor_plan: Map | None) -> None:
        self._floor_plan = floor_plan
        radius = footprint.turning_radius
        self._planners = [
            Planner(floor_plan, radius + margin, _COMFORT * radius) for margin in _MARGINS if floor_plan
        ]

    def plan(self, pose: Pose, goal: Floats | None) -> Planning:
        if goal is None:
            raise NoRouteError("a robot with no lidar cannot explore. Give it a goal")
        yield
        return Route(path_through(self._points(pose, goal)), goal=point_of(goal), floor_plan=self._floor_plan)

    def _points(self, pose: Pose, goal: Floats) -> Floats:
        if not self._planners:
            return np.vstack((pose.position, goal))
        try:
            return self._planners[0].route(pose.position, goal)
        except NoRouteError:
            return self._planners[1].route(pose.position, goal)
