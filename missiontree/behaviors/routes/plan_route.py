from contextlib import suppress

from missiontree.geometry import Map, Point
from missiontree.hal import Sensor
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
    make_do: Input[bool] = Input(
        bool,
        default=False,
        doc="With no map given, use the one that the robot is on. With nothing to plan by, go straight.",
    )
    route: Output[Route] = Output(Route, default=None, doc="For FollowRoute or FollowField, and Replan.")

    def setup(self, **_: object) -> None:
        with suppress(PortError):
            if floor_plan := self._floor_plan():
                self.robot.navigation.planner_for(floor_plan)  # a large map takes longer than a tick allows

    def steps(self) -> Steps:
        robot, goal, floor_plan = self.robot, self.goal, self._floor_plan()
        if not (floor_plan or self.make_do or {Sensor.LIDAR, Sensor.CAMERA} & robot.spec.sensors):
            return self.fail('there is no map, and no lidar or camera to make one. Give it map="{map}"')
        planner = robot.navigation.planner_for(floor_plan)
        try:
            self.route = route = yield from planner.plan(robot.map_pose, goal.position if goal else None)
        except NoRouteError as error:
            return self.fail(str(error))
        robot.draw("plan", "line", route.path.points, on_map=True)
        self.feedback_message = f"{route.path.length:.1f} m"
        return None

    def _floor_plan(self) -> Map | None:
        may_choose = self.make_do and Sensor.CAMERA not in self.robot.spec.sensors
        return self.map or (self.robot.navigation.known_map if may_choose else None)
