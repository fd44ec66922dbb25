import math

import numpy as np

from missiontree.geometry.arrays import lengths
from missiontree.onboard.leaves import SIDES, RobotAction
from missiontree.perception.walls import Loop
from missiontree.trees import Input, Memory, Steps

_CRUMB_SPACING = 0.15  # m
_A_WHOLE_TURN = 0.9  # rad either side


class NoticeLoop(RobotAction):
    """Run beside FollowWall, and fail once the robot is back where it has been, one whole turn on."""

    drives = False
    side: Input[str] = Input(str, default="right", choices=tuple(SIDES), doc="Where the wall is kept.")
    tolerance: Input[float] = Input(float, default=0.3, above=0, unit="m", doc="How near counts as back.")
    loops: Memory[list[Loop]] = Memory(
        list, default="{@wall_loops}", doc="It adds each loop, for ChooseWall."
    )

    def steps(self) -> Steps:
        robot, trail = self.robot, np.array([self.robot.pose])
        while True:
            pose = robot.pose
            if pose.distance_to(trail[-1]) > _CRUMB_SPACING:
                turns = pose.theta - trail[:, 2]
                is_back = lengths(trail[:, :2] - pose.position) < self.tolerance
                if (again := is_back & (np.abs(np.abs(turns) - math.tau) < _A_WHOLE_TURN)).any():
                    first = int(again.argmax())
                    loop = Loop(trail[first:, :2], bool(turns[first] * SIDES[self.side] > 0))
                    self.loops = [*self.loops, loop]
                    return self.fail("went round an island" if loop.is_island else "went round a closed room")
                trail = np.vstack((trail, pose))
                self.feedback_message = f"net turning {math.degrees(turns[0]):.0f}°"
            yield
