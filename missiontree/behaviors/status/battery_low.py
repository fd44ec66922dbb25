from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotCondition
from missiontree.trees import Input


class BatteryLow(RobotCondition):
    """Succeed while the battery is below a level."""

    needs = (Sensor.BATTERY,)
    percent: Input[float] = Input(
        float, default=15.0, at_least=0, unit="%", doc="The level that counts as low."
    )

    def check(self) -> bool:
        battery = self.robot.observation.battery
        self.feedback_message = f"the battery is at {battery.percent:.0f} %" if battery else "no reading yet"
        return battery is not None and battery.percent < self.percent
