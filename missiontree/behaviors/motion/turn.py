import math

from missiontree.geometry.arrays import lengths
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import turn_by
from missiontree.trees import Input, Steps


class Turn(RobotAction):
    """Turn on the spot."""

    angle_deg: Input[float] = Input(float, unit="deg", doc="How far; positive is to the left.")
    speed: Input[float] = Input(float, default=1.5, above=0, unit="rad/s", doc="Top turn rate.")
    clearance: Input[float | None] = Input(
        float,
        default=None,
        at_least=0,
        unit="m",
        doc="If given, fail unless the lidar sees this much room to spare.",
    )

    def steps(self) -> Steps:
        robot = self.robot
        if self.clearance is not None:
            room = lengths(robot.recent_points(4) - robot.pose.position).min(initial=math.inf)
            if room < robot.spec.footprint.turning_radius + self.clearance:
                return self.fail("there is no room to turn")
        return (yield from turn_by(self, math.radians(self.angle_deg), self.speed))
