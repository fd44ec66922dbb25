from contextlib import suppress

from missiontree.hal import RobotSpec, Sensor
from missiontree.onboard.leaves import RobotCondition
from missiontree.trees import Input
from missiontree.trees.ports import PortError


class HasSensor(RobotCondition):
    """Succeed if the robot has this sensor, so that one tree can serve robots that are built differently.

    A branch that it rules out may need sensors that the robot lacks, and `check` lets that pass.
    """

    sensor: Input[str] = Input(str, choices=[each.name.lower() for each in Sensor], doc="Which one.")

    def check(self) -> bool:
        has_it = self.robot.spec.has(Sensor[self.sensor.upper()])
        self.feedback_message = f"the robot has {'its' if has_it else 'no'} {self.sensor}"
        return has_it

    def _answer_on(self, spec: RobotSpec) -> bool | None:
        with suppress(PortError):
            return spec.has(Sensor[self.sensor.upper()])
        return None
