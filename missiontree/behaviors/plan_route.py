"""PlanRoute and Replan."""

from missiontree.behaviors.base import RobotAction
from missiontree.behaviors.camera_guide import CameraGuide
from missiontree.behaviors.guide import Guide
from missiontree.geometry import Point
from missiontree.planning.route import Route
from missiontree.planning.routes import NoRouteError
from missiontree.trees import InOut, Input, Output, Steps


class PlanRoute(RobotAction):
    """Plan a route to the goal from the overhead camera's picture. Fail with the reason if there is none."""

    drives = False
    goal: Input[Point] = Input(Point, unit="m", doc="In the map's frame.")
    route: Output[Route] = Output(Route, default=None, doc="For FollowField or FollowRoute, and Replan.")

    def steps(self) -> Steps:
        robot = self.robot
        robot.guide = guide = robot.remember(CameraGuide, lambda: CameraGuide(robot))
        try:
            self.route = route = yield from guide.plan(self.goal.position)
        except NoRouteError as error:
            return self.fail(str(error))
        robot.draw("plan", "line", route.path.points, on_map=True)
        self.feedback_message = f"{route.path.length:.1f} m"
        return None


class Replan(RobotAction):
    """Watch PlanRoute's route while another node follows it. Replace it when it is blocked or beaten.

    At a shut door it waits or takes the detour, whichever should arrive first. It runs until halted, and
    fails if no route is left.
    """

    drives = False
    goal: Input[Point] = Input(Point, unit="m", doc="In the map's frame.")
    route: InOut[Route] = InOut(Route, doc="The route being followed.")

    def steps(self) -> Steps:
        guide: Guide = self.robot.guide or Guide()
        changes = 0
        while True:
            old = self.route
            try:
                new = yield from guide.review(old, self.goal.position)
            except NoRouteError as error:
                return self.fail(str(error))
            if new != old:
                self.route, changes = new, changes + (new.path is not old.path)
                self.robot.draw("plan", "line", new.path.points, on_map=True)
            self.feedback_message = f"new routes: {changes}"
            yield
