import math

from missiontree.behaviors.base import RobotAction
from missiontree.behaviors.moves import turn_by
from missiontree.trees import Input, Steps


class Turn(RobotAction):
    """Turn on the spot."""

    angle_deg: Input[float] = Input(float, unit="deg", doc="How far; positive is to the left.")
    speed: Input[float] = Input(float, default=1.5, above=0, unit="rad/s", doc="Top turn rate.")

    def steps(self) -> Steps:
        return turn_by(self, math.radians(self.angle_deg), self.speed)
