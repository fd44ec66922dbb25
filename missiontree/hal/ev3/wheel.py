"""Running a drive motor by timed commands, so that it stops by itself if the link goes."""

import math

from missiontree.errors import HardwareError
from missiontree.hal.ev3.commands import Message
from missiontree.hal.ev3.stall import StallWatch
from missiontree.hal.ev3.wiring import MOTOR_PORTS

# The brick takes a motor for stopped only after 99 ms with no movement, and each timed command restarts that
# wait. Renewed much more often than this, a slow wheel that stops is never given more power.
_RENEWAL = 0.25  # s
_STEADY_TIME = 500  # ms; outlasts a renewal over Bluetooth
_RAMP_DOWN_TIME = 250  # ms; leaves the wheel slow enough to coast to rest at once
_HARMLESS_SURGE = 10  # percent
_STALL_DEGREES, _STALL_TIME = 120.0, 1.5  # behind, which is past full power; s, to allow for a shove


class Wheel:
    def __init__(self, motor: int, degrees_per_percent: float, name: str = "wheel") -> None:
        self.motor = motor
        self._name = name
        self._degrees_per_percent = degrees_per_percent
        self._watch = StallWatch()
        self._percent = self._timed_percent = 0
        self._renewed_at = -math.inf
        self._remainder = 0.0

    def add_to(self, message: Message, now: float, degrees_per_second: float) -> None:
        if not degrees_per_second:
            message.halt(self.motor)
            self._percent, self._remainder = 0, 0.0
            return
        percent = self._whole_percent(degrees_per_second / self._degrees_per_percent)
        is_new_direction = percent * self._percent <= 0
        # The ramp starts from the timed command's own speed, so a wheel slowed since then would surge.
        would_surge = abs(self._timed_percent) > max(2 * abs(percent), _HARMLESS_SURGE)
        if is_new_direction or would_surge or now - self._renewed_at >= _RENEWAL:
            message.run_for(self.motor, percent, _STEADY_TIME, _RAMP_DOWN_TIME)
            self._timed_percent, self._renewed_at = percent, now
        else:
            message.set_speed(self.motor, percent)
        self._percent = percent

    def doubt(self) -> None:
        """The last message may not have arrived, so the next must start the motor afresh."""
        self._renewed_at = -math.inf

    def note(self, time: float, count: int) -> None:
        self._watch.note(time, count, self._percent * self._degrees_per_percent)
        if self._watch.is_behind_by(_STALL_DEGREES, _STALL_TIME):
            raise HardwareError(
                f"the {self._name} on port {MOTOR_PORTS[self.motor].upper()} stalled, and was switched off. "
                f"Free the {self._name}, and check its cable and the battery"
            )

    def _whole_percent(self, wanted: float) -> int:
        """What is rounded off is carried to the next message. Never 0, on which a slow wheel would stop."""
        exact = abs(wanted) + self._remainder
        self._remainder = exact - round(exact)
        return int(math.copysign(max(1, min(round(exact), 100)), wanted))
