from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotCondition


class Bumped(RobotCondition):
    """Succeed while a bumper is pressed.

    A robot with no bumpers counts as bumped once its wheels stall, or spin while the lidar shows that it
    stays put. That takes about a second of pushing, and lasts until it backs off or turns away.
    """

    def check(self) -> bool:
        bumped = self.robot.bumped
        if Sensor.BUMPERS in self.robot.spec.sensors:
            self.feedback_message = "a bumper is pressed" if bumped else "no bumper is pressed"
        else:
            self.feedback_message = f"{'something' if bumped else 'nothing'} holds the robot back"
        return bumped
