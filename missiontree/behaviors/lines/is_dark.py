from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotCondition
from missiontree.trees import Input


class IsDark(RobotCondition):
    """Succeed while the floor under the colour sensor reflects less than a level of light."""

    needs = (Sensor.LIGHT,)
    percent: Input[float] = Input(
        float, default=35.0, at_least=0, at_most=100, unit="%", doc="CalibrateLight can measure a good one."
    )

    def check(self) -> bool:
        light = self.robot.observation.light
        self.feedback_message = f"the light is {light.percent:.0f} %" if light else "there is no reading"
        return light is not None and light.percent < self.percent
