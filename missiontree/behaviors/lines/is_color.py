from missiontree.hal import Sensor
from missiontree.hal.messages import COLORS
from missiontree.onboard.leaves import RobotCondition
from missiontree.trees import Input


class IsColor(RobotCondition):
    """Succeed while the colour sensor is over this colour."""

    needs = (Sensor.COLOR,)
    color: Input[str] = Input(
        str, choices=(*COLORS, "none"), doc='"none" is no surface, as at a table\'s edge.'
    )

    def check(self) -> bool:
        seen = self.robot.observation.color
        self.feedback_message = f"the colour is {seen.name}" if seen else "there is no reading"
        return seen is not None and seen.name == self.color
