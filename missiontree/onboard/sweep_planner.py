"""The base of the leaves that choose which floor to sweep next."""

import math
from collections.abc import Generator

from missiontree.geometry import Floats
from missiontree.hal import Sensor
from missiontree.navigation.routing.route import Route, path_through, point_of
from missiontree.onboard.leaves import RobotAction
from missiontree.planning.maps.costmap import REACH
from missiontree.planning.maps.swept import Swept
from missiontree.planning.search.floor import Floor, wall_heading
from missiontree.planning.search.survey import Survey, survey
from missiontree.trees import Input, Memory, Output


class SweepPlanner(RobotAction):
    needs = (Sensor.LIDAR,)
    drives = False
    swept: Memory[Swept] = Memory(Swept, default="{@swept}", doc="What MarkSwept has kept.")
    effort: Input[float | None] = Input(
        float,
        default=None,
        above=0,
        doc="Leave small patches once it has driven this many times the swept area divided by its width.",
    )
    route: Output[Route] = Output(Route, default=None, doc="For FollowRoute and Replan.")

    def _survey(self) -> Generator[None, None, tuple[Survey, float]]:
        """With the direction of the walls, which the first look settles."""
        robot, swept = self.robot, self.swept
        swept.mark(robot.spec.footprint, robot.map_pose)
        costmap = robot.navigation.surroundings.look(robot.navigation.known_map)
        if swept.wall_heading is None:
            swept.wall_heading = wall_heading(costmap.obstacles_near(robot.map_pose.position, REACH / 8))
        surveyed = yield from survey(costmap, robot.map_pose)
        return surveyed, swept.wall_heading

    def _floor(self, surveyed: Survey, heading: float) -> Floor:
        return Floor(surveyed, self.swept, heading, self.effort or math.inf)

    def _hand_on(self, points: Floats, straight_for: float) -> None:
        path, floor_plan = path_through(points), self.robot.navigation.known_map
        self.route = Route(path, None, point_of(points[-1]), floor_plan, lane=straight_for)
        self.robot.draw("plan", "line", points, on_map=True)
