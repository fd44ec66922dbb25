import math

from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotCondition


class Slipped(RobotCondition):
    """Succeed if the gyro has caught the wheels slipping since this node last looked."""

    needs = (Sensor.GYRO,)

    def check(self) -> bool:
        gyro, seen = self.robot.gyro, self.robot.remember(self, lambda: [0])
        is_new, seen[0] = gyro.slips > seen[0], gyro.slips
        self.feedback_message = f"slipped by {math.degrees(gyro.last_slip):.0f}°" if is_new else "no slip"
        return is_new
