from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotCondition
from missiontree.trees import Input


class PathBlocked(RobotCondition):
    """Succeed while the lidar sees something in the strip that the body is about to drive through."""

    needs = (Sensor.LIDAR,)
    distance: Input[float] = Input(float, default=0.3, above=0, unit="m", doc="How far ahead of the bumper.")
    margin: Input[float] = Input(float, default=0.05, at_least=0, unit="m", doc="Extra width on each side.")

    def check(self) -> bool:
        free = self.robot.distance_ahead(self.margin)
        blocked = free < self.distance
        self.feedback_message = f"something is {free:.2f} m ahead" if blocked else "the way is clear"
        return blocked
