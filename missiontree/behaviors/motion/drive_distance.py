from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import drive_straight
from missiontree.trees import Input, Steps


class DriveDistance(RobotAction):
    """Drive in a straight line. Fail on a bump."""

    distance: Input[float] = Input(float, unit="m", doc="How far; negative is backwards.")
    speed: Input[float] = Input(float, default=0.2, above=0, unit="m/s", doc="Top speed.")

    def steps(self) -> Steps:
        return drive_straight(self, self.distance, self.speed)
