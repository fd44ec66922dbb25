import math

from missiontree.geometry import wrap_angle
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import turn_by
from missiontree.trees import Input, Steps


class TurnToHeading(RobotAction):
    """Turn on the spot, the shorter way round, to face a direction.

    The direction is in the map's frame once the robot is placed on one, and otherwise in the starting frame.
    """

    heading_deg: Input[float] = Input(float, unit="deg", doc="0 is along x, and 90 is along y.")
    speed: Input[float] = Input(float, default=1.5, above=0, unit="rad/s", doc="Top turn rate.")

    def steps(self) -> Steps:
        return turn_by(
            self, wrap_angle(math.radians(self.heading_deg) - self.robot.map_pose.theta), self.speed
        )
