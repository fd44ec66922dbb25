"""Turning the ultrasonic sensor's turret, and knowing when it is still enough to be read."""

import math

from missiontree.hal.ev3.commands import Message

_RATE = 180.0  # degrees a second
_CLOSE_ENOUGH = 2.5  # degrees
_SETTLE = 0.11  # s; a reading takes 0.1 s, and must lie wholly after the move


class Turret:
    """Counts are relative, so it must point straight ahead on connecting. It is turned back at the end."""

    def __init__(self, motor: int, degrees_per_percent: float, ratio: float) -> None:
        self.motor = motor
        self._ratio = ratio
        self._percent = min(math.ceil(abs(ratio) * _RATE / degrees_per_percent), 100)
        self._zero: float | None = None
        self._is_idle = False
        self._still_since = math.inf
        self.bearing = 0.0

    def add_to(self, message: Message, target: float) -> None:
        to_go = math.degrees(target - self.bearing)
        if self._is_idle and abs(to_go) > _CLOSE_ENOUGH:
            steps = round(to_go * self._ratio)
            message.step(self.motor, int(math.copysign(self._percent, steps)), max(abs(steps), 1))
            # If this message's reply is lost, the move must not be ordered again from a stale count.
            self._is_idle, self._still_since = False, math.inf
        message.count("turret", self.motor).is_busy("turret busy", self.motor)

    def note(self, time: float, count: int, is_busy: bool, has_restarted: bool) -> None:
        if self._zero is None or has_restarted:
            self._zero = count - math.degrees(self.bearing) * self._ratio
        bearing = math.radians((count - self._zero) / self._ratio)
        if abs(bearing) > 1.25 * math.pi:
            return  # a damaged reply
        has_moved = is_busy or abs(bearing - self.bearing) > math.radians(1)
        self._still_since = math.inf if is_busy else time if has_moved else min(self._still_since, time)
        self.bearing, self._is_idle = bearing, not is_busy

    def is_settled(self, time: float, target: float) -> bool:
        return (
            time - self._still_since >= _SETTLE and abs(math.degrees(target - self.bearing)) <= _CLOSE_ENOUGH
        )
