from missiontree.geometry import Point
from missiontree.navigation.routing.planner import Guide
from missiontree.navigation.routing.route import Route
from missiontree.onboard.leaves import RobotAction
from missiontree.planning.search.routes import NoRouteError
from missiontree.trees import InOut, Input, Steps


class Replan(RobotAction):
    """Watch PlanRoute's route while another node follows it, and replace it when it is blocked or beaten.

    At a shut door it waits or takes the detour, whichever should arrive first. It runs until halted, and
    fails if no route is left.
    """

    drives = False
    goal: Input[Point | None] = Input(Point, default=None, unit="m", doc="As given to PlanRoute.")
    route: InOut[Route] = InOut(Route, doc="The route being followed.")

    def steps(self) -> Steps:
        guide, goal, changes = self.robot.guide or Guide(), self.goal, 0
        while True:
            old = self.route
            try:
                new = yield from guide.review(old, goal.position if goal else None)
            except NoRouteError as error:
                return self.fail(str(error))
            if new is not old and new != old:
                self.route, changes = new, changes + (new.path is not old.path)
                self.robot.draw("plan", "line", new.path.points, on_map=True)
                self.feedback_message = f"new routes: {changes}"
            yield
