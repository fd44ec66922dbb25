import math
from itertools import pairwise

from missiontree.geometry import Pose
from missiontree.navigation.routing.route import Route
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import drive_line, turn_by
from missiontree.trees import Input, Steps

_SHORTEST_LEG = 0.03  # m


class DriveLegs(RobotAction):
    """Drive a route in straight legs, turning on the spot between them. Fail on a bump."""

    route: Input[Route] = Input(Route, doc="From a planning node.")
    speed: Input[float] = Input(float, default=0.25, above=0, unit="m/s", doc="Top speed.")

    def steps(self) -> Steps:
        robot, points = self.robot, self.route.path.points.tolist()
        for number, ((x1, y1), (x2, y2)) in enumerate(pairwise(points), 1):
            self.feedback_message = f"leg {number} of {len(points) - 1}"
            if (length := math.hypot(x2 - x1, y2 - y1)) < _SHORTEST_LEG:
                continue
            line = Pose(x1, y1, math.atan2(y2 - y1, x2 - x1))
            if failure := (yield from turn_by(self, robot.map_pose.bearing_to(Pose(x2, y2)))):
                return failure
            if failure := (yield from drive_line(self, line, length, self.speed, lambda: robot.map_pose)):
                return failure
        return None
