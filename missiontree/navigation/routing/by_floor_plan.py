"""Routes on a floor plan alone, for a robot that cannot see what else is in the way."""

from missiontree.geometry import Floats, Map
from missiontree.navigation.routing.planner import Guide, Planning
from missiontree.navigation.routing.route import Route
from missiontree.onboard.state import RobotState
from missiontree.planning.search.routes import NoRouteError, Planner

_MARGINS = (0.03, 0.0)  # m for the error of the pose, given up only if there is no other way
_COMFORT = 0.12  # m


class MapGuide(Guide):
    def __init__(self, robot: RobotState, floor_plan: Map) -> None:
        self._robot = robot
        radius = robot.spec.footprint.turning_radius
        self._planners = [Planner(floor_plan, radius + margin, _COMFORT) for margin in _MARGINS]

    def plan(self, goal: Floats | None) -> Planning:
        if goal is None:
            raise NoRouteError("a robot with no lidar needs a goal")
        yield
        try:
            return Route.through(self._planners[0].route(self._robot.map_pose.position, goal))
        except NoRouteError:
            return Route.through(self._planners[1].route(self._robot.map_pose.position, goal))
