import math

from missiontree.geometry import Floats, Mask, Point, Pose
from missiontree.hal import Sensor
from missiontree.navigation.routing.route import Route, path_through
from missiontree.onboard.leaves import RobotAction
from missiontree.planning.search.lookouts import choose_lookout, choose_vantage
from missiontree.planning.search.survey import survey
from missiontree.trees import Input, Output, Steps


class ChooseLookout(RobotAction):
    """Choose where to look next, and plan a route there. Fail when nowhere is left.

    It goes by a hunch first, then to where something may be hidden, and last to where it has not yet been.
    """

    needs = (Sensor.LIDAR,)
    drives = False
    hunch: Input[Point | None] = Input(
        Point, default=None, unit="m", doc="A thing to look at, from FindBucket."
    )
    look_back: Input[float | None] = Input(
        float, default=None, at_least=0, unit="m", doc="Search only this far behind where it first started."
    )
    place: Output[Point] = Output(Point, default=None, unit="m", doc="The lookout, in the map's frame.")
    route: Output[Route] = Output(Route, default=None, doc="For FollowRoute.")

    def setup(self, **_: object) -> None:
        self._start: Pose | None = None  # in the starting frame, which no localizer can move
        self._chosen: Floats | None = None

    def steps(self) -> Steps:
        robot, navigation, hunch = self.robot, self.robot.navigation, self.hunch
        self._start = self._start or robot.pose
        costmap = navigation.surroundings.look(navigation.known_map)
        yield  # mapping a scan, searching and choosing each get a tick
        is_bounded = self.look_back is not None
        surveying = survey(costmap, robot.map_pose, in_bounds=self._in_bounds if is_bounded else None)
        surveyed = yield from robot._turns.share("planning", surveying)
        yield
        cell = choose_vantage(surveyed, hunch.position, self._chosen) if hunch else None
        if cell is None:
            cell = choose_lookout(surveyed, self._in_bounds(surveyed.window.grid.centres()), self._chosen)
        if cell is None:
            return self.fail("it has looked everywhere that it can reach")
        points = surveyed.route_to_cell(cell)
        self._chosen = points[-1]
        self.place = place = Point(*points[-1].tolist())
        self.route = Route(path_through(points), goal=place, floor_plan=navigation.known_map)
        robot.draw("plan", "line", points, on_map=True)
        return None

    def _in_bounds(self, points: Floats) -> Mask:
        start = self.robot.navigation.localizer.frame.compose(self._start or Pose())
        return start.to_local(points)[..., 0] >= (-math.inf if self.look_back is None else -self.look_back)
