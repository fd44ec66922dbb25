import math
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Floats
from missiontree.geometry.arrays import lengths
from missiontree.geometry.segments import inside_polygon
from missiontree.onboard.leaves import SIDES, RobotAction
from missiontree.trees import Input, Steps

_CRUMB_SPACING = 0.15  # m
_BESIDE = 0.9  # m from a loop, within which a wall was the one followed


@dataclass(frozen=True, eq=False)
class Loop:
    trail: Floats
    is_island: bool  # else it ran round the inside of a closed room

    def was_beside(self, point: Floats) -> bool:
        is_inside = bool(inside_polygon(point, self.trail))
        return is_inside if self.is_island else not is_inside and lengths(self.trail - point).min() < _BESIDE


class NoticeLoop(RobotAction):
    """Run beside FollowWall, and fail once the robot is back where it has been, one whole turn on."""

    drives = False
    side: Input[str] = Input(str, default="right", choices=tuple(SIDES), doc="Where the wall is kept.")
    tolerance: Input[float] = Input(float, default=0.3, above=0, unit="m", doc="How near counts as back.")

    def steps(self) -> Steps:
        robot, trail = self.robot, np.array([self.robot.pose])
        while True:
            pose = robot.pose
            if pose.distance_to(trail[-1]) > _CRUMB_SPACING:
                turns = pose.theta - trail[:, 2]
                again = (lengths(trail[:, :2] - pose.position) < self.tolerance) & (
                    np.abs(np.abs(turns) - math.tau) < 0.9
                )
                if again.any():
                    first = int(again.argmax())
                    loop = Loop(trail[first:, :2], bool(turns[first] * SIDES[self.side] > 0))
                    robot.remember(Loop, list[Loop]).append(loop)
                    return self.fail("went round an island" if loop.is_island else "went round a closed room")
                trail = np.vstack((trail, pose))
                self.feedback_message = f"net turning {math.degrees(turns[0]):.0f}°"
            yield
