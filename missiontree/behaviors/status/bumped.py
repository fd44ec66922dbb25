from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotCondition


class Bumped(RobotCondition):
    """Succeed while a bumper is pressed."""

    needs = (Sensor.BUMPERS,)

    def check(self) -> bool:
        self.feedback_message = "a bumper is pressed" if self.robot.bumped else "no bumper is pressed"
        return self.robot.bumped
