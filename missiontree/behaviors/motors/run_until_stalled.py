import math

from missiontree.onboard.motor_action import MotorAction
from missiontree.trees import Input, Output, Steps

_LEAST_SPEED = 10.0  # degrees a second


class RunUntilStalled(MotorAction):
    """Turn an extra motor until something stops it, as a gripper does, and then let it go.

    The angle tells a gripper that has closed on something from one that has closed on nothing.
    """

    speed_deg: Input[float] = Input(float, default=60.0, unit="deg/s", doc="Negative turns the other way.")
    patience: Input[float] = Input(
        float, default=10.0, above=0, unit="s", doc="Fail if it still turns after this long."
    )
    angle_deg: Output[float] = Output(float, default=None, unit="deg", doc="Where it stalled.")

    def validate(self) -> None:
        if abs(self.speed_deg) < _LEAST_SPEED:
            raise ValueError(f"RunUntilStalled needs a speed_deg of {_LEAST_SPEED:g} or more, either way.")

    def steps(self) -> Steps:
        for _ in self.wait(self.patience):
            if self._has_stalled:
                self.angle_deg = angle_deg = round(math.degrees(self._angle), 1)
                self.feedback_message = f"stalled at {angle_deg:.0f}°"
                return None
            self._turn(math.radians(self.speed_deg))
            yield
        return self.fail(f"the motor met nothing in {self.patience:g} s")
