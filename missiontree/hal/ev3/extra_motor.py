"""A motor besides the wheels and the turret, such as a gripper's."""

import math

from missiontree.hal.ev3.commands import Message
from missiontree.hal.ev3.wheel import Wheel
from missiontree.hal.motors import MotorAngle, MotorSpec

_TOP_RATE, _TIMING_SLACK = 1700.0, 0.15  # degrees a second, and s; a count beyond their reach is damaged


class ExtraMotor:
    """It is run by timed commands, as a wheel is, and is not touched until a leaf turns it."""

    def __init__(self, spec: MotorSpec, motor: int, degrees_per_percent: float) -> None:
        self.name, self.motor = spec.device.name, motor
        self.has_been_driven = False
        self._runner = Wheel(motor, degrees_per_percent, spec.name)
        self._is_running = False
        self._degrees = math.degrees(spec.start)
        self._counted: tuple[float, int] | None = None

    def add_to(self, message: Message, now: float, speed: float) -> None:
        """`speed` is in rad/s."""
        if speed or self._is_running:
            self._runner.add_to(message, now, math.degrees(speed))
            self._is_running, self.has_been_driven = bool(speed), True
        message.count(self.name, self.motor)

    def doubt(self) -> None:
        """The last message may not have arrived, and may have been the one that stopped it."""
        self._runner.doubt()
        self._is_running = self.has_been_driven

    def note(self, time: float, count: int, has_restarted: bool) -> MotorAngle:
        (then, earlier), self._counted = self._counted or (time, count), (time, count)
        if not has_restarted and abs(count - earlier) <= _TOP_RATE * (time - then + _TIMING_SLACK):
            self._degrees += count - earlier
        self._runner.note(time, count)
        return MotorAngle(time, math.radians(self._degrees))
