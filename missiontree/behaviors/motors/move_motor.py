import math

from missiontree.hal import RobotSpec
from missiontree.onboard.motor_action import MotorAction
from missiontree.trees import Input, Steps

_CREEP = math.radians(16)  # a second; the least that an EV3's medium motor can be asked for
_GAIN = 2.5  # 1/s; slow enough for a link with a quarter of a second's delay
_SETTLING = 0.3  # s
_ATTEMPTS = 4


class MoveMotor(MotorAction):
    """Turn an extra motor to an angle, and let it go. Fail if it stalls on the way."""

    angle_deg: Input[float] = Input(float, unit="deg", doc="Counted from where it was when the run began.")
    speed_deg: Input[float] = Input(float, default=120.0, at_least=10, unit="deg/s", doc="Top speed.")
    tolerance_deg: Input[float] = Input(float, default=4.0, at_least=1, unit="deg", doc="How near counts.")

    def steps(self) -> Steps:
        goal, tolerance = math.radians(self.angle_deg), math.radians(self.tolerance_deg)
        for _ in range(_ATTEMPTS):
            direction = math.copysign(1.0, goal - self._angle)
            while (to_go := direction * (goal - self._angle)) > 0.6 * tolerance:
                if self._has_stalled:
                    if to_go <= tolerance:
                        return None
                    return self.fail(f"the motor stalled at {math.degrees(self._angle):.0f}°")
                self._turn(direction * min(max(_GAIN * to_go, _CREEP), math.radians(self.speed_deg)))
                yield
            for _ in self.wait(_SETTLING):
                self._turn(0.0)
                yield
            if abs(goal - self._angle) <= tolerance + 1e-9:
                return None
        return self.fail(f"the motor does not stay at that angle, and is at {math.degrees(self._angle):.0f}°")

    def _misfit_on(self, spec: RobotSpec) -> str:
        if misfit := super()._misfit_on(spec):
            return misfit
        motor = self._named_on(spec)[0]
        lowest, highest = math.degrees(motor.lowest), math.degrees(motor.highest)
        if lowest - 1e-6 <= self.angle_deg <= highest + 1e-6:
            return ""
        return (
            f"asks for {self.angle_deg:g}°, but the {motor.name} turns from {lowest:g}° to {highest:g}°. "
            "Change the angle, or range_deg in a robot file."
        )
