from contextlib import suppress

from missiontree.geometry import Map, Point
from missiontree.hal import Sensor
from missiontree.navigation.routing.by_camera import CameraGuide
from missiontree.navigation.routing.by_floor_plan import MapGuide
from missiontree.navigation.routing.by_lidar import LidarGuide
from missiontree.navigation.routing.planner import Guide
from missiontree.navigation.routing.route import Route
from missiontree.onboard.leaves import RobotAction
from missiontree.planning.search.routes import NoRouteError
from missiontree.trees import Input, Output, Steps
from missiontree.trees.ports import PortError


class PlanRoute(RobotAction):
    """Plan a route to the goal, or fail with the reason.

    It plans on the map if one is given, and else on the overhead camera's picture or on a map that the lidar
    builds. With a lidar it also avoids what the map lacks.
    """

    drives = False
    goal: Input[Point | None] = Input(Point, default=None, unit="m", doc="With none, the nearest frontier.")
    map: Input[Map | None] = Input(Map, default=None, doc="The floor plan, if there is one.")
    route: Output[Route] = Output(Route, default=None, doc="For FollowRoute or FollowField, and Replan.")

    def setup(self, **_: object) -> None:
        with suppress(PortError):
            if self.map:
                self._guide()  # a large map takes longer to prepare than a tick allows

    def steps(self) -> Steps:
        robot, goal = self.robot, self.goal
        if not self.map and not {Sensor.LIDAR, Sensor.CAMERA} & robot.spec.sensors:
            return self.fail("there is no map, and no lidar or camera to make one")
        robot.guide = guide = self._guide()
        try:
            self.route = route = yield from guide.plan(goal.position if goal else None)
        except NoRouteError as error:
            return self.fail(str(error))
        robot.draw("plan", "line", route.path.points, on_map=True)
        self.feedback_message = f"{route.path.length:.1f} m"
        return None

    def _guide(self) -> Guide:
        robot, floor_plan = self.robot, self.map
        if floor_plan is None and Sensor.CAMERA in robot.spec.sensors:
            return robot.remember(CameraGuide, lambda: CameraGuide(robot))
        if floor_plan is None or Sensor.LIDAR in robot.spec.sensors:
            return robot.remember((Guide, floor_plan), lambda: LidarGuide(robot, floor_plan))
        return robot.remember((Guide, floor_plan), lambda: MapGuide(robot, floor_plan))
