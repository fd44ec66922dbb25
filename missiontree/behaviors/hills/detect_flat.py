import math

from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotCondition
from missiontree.trees import Input


class DetectFlat(RobotCondition):
    """Succeed while the ground under the robot is level. That is as true at a hill's foot as on its top."""

    needs = (Sensor.ACCELEROMETER,)
    tolerance_deg: Input[float] = Input(
        float, default=3.0, above=0, unit="deg", doc="Largest tilt that counts as level."
    )

    def check(self) -> bool:
        tilt_deg = math.degrees(self.robot.tilt.angle)
        self.feedback_message = f"the ground slopes by {tilt_deg:.1f}°"
        return tilt_deg < self.tolerance_deg
