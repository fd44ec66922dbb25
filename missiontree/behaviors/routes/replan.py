from dataclasses import replace

from missiontree.geometry import Point
from missiontree.navigation.routing.route import Route
from missiontree.onboard.leaves import RobotAction
from missiontree.planning.search.routes import NoRouteError
from missiontree.trees import InOut, Input, Steps


class Replan(RobotAction):
    """Watch a route while another node follows it, and replace it when it is blocked or beaten.

    At a shut door it waits or takes the detour, whichever should arrive first. It runs until halted, and
    fails if no route is left.
    """

    drives = False
    goal: Input[Point | None] = Input(Point, default=None, unit="m", doc="If not the route's own.")
    route: InOut[Route] = InOut(Route, doc="The route being followed, from any planning node.")

    def steps(self) -> Steps:
        robot, changes = self.robot, 0
        while True:
            old, goal = self.route, self.goal
            wanted = old if goal in (None, old.goal) else replace(old, goal=goal, explores=False)
            try:
                new = yield from robot.navigation.planner_for(old.floor_plan).review(robot.map_pose, wanted)
            except NoRouteError as error:
                return self.fail(str(error))
            if new != old:
                self.route, changes = new, changes + (new.path is not old.path)
                robot.draw("plan", "line", new.path.points, on_map=True)
                self.feedback_message = f"new routes: {changes}"
            yield
