"""Turning the ultrasonic sensor's turret, and knowing when it is still enough to be read."""

import math

from missiontree.errors import HardwareError
from missiontree.hal.ev3.commands import Message
from missiontree.hal.ev3.stall import StallWatch
from missiontree.hal.ev3.swings import Swing, Swings
from missiontree.hal.ev3.wiring import MOTOR_PORTS

_CLOSE_ENOUGH = 2.5  # degrees
_SETTLE = 0.11  # s; a reading takes 0.1 s, and must lie wholly after the move
_TRIAL, _TRIAL_PASSED = 20.0, 10.0  # degrees each way that are asked for, and that must be reached
_WORTH_HURRYING = 40.0  # degrees; a shorter way is not worth a quick swing of its own
_STALL, _GENTLE_STALL = 36.0, 22.0  # motor degrees behind; the second is about half power
_STALL_TIME = 0.22  # s; at least three counts, so more than a slow start and one that is mistimed
_FURTHEST = 225.0  # degrees; a count beyond it is a damaged reply


class Turret:
    """Counts are relative, so it must point straight ahead on connecting. It is turned back at the end.

    Unless it `is_named` in the robot file, the motor may be an arm. So it is tried a little each way first,
    and goes gently wherever it has not been before.
    """

    def __init__(self, motor: int, degrees_per_percent: float, ratio: float, is_named: bool) -> None:
        self.motor = motor
        self.has_been_driven = self.has_stalled = False
        self._degrees_per_percent = degrees_per_percent
        self._ratio = ratio
        self._is_named = is_named
        self._needs_trial = not is_named
        self._free_from, self._free_to = (-math.inf, math.inf) if is_named else (0.0, 0.0)
        self._swings = Swings(degrees_per_percent / ratio)
        self._watch = StallWatch()
        self._swing: Swing | None = None
        self._swung_from = self._degrees = 0.0
        self._zero: float | None = None
        self._is_idle = self._is_swing_in_doubt = False
        self._still_since = math.inf

    @property
    def bearing(self) -> float:
        """Until it has been tried, the motor may have nothing to do with the sensor."""
        return math.radians(self._degrees) if self._is_named or self.has_been_driven else 0.0

    def add_to(self, message: Message, target: float | None) -> None:
        if self._is_idle and target is not None and not self._is_at(target):
            swing = self._plan(math.degrees(target))
            # Coasting first clears the power that the brick has kept from the last swing.
            message.coast(self.motor).run_for(self.motor, swing.percent, round(1000 * swing.seconds))
            self._swing, self._swung_from, self.has_been_driven = swing, self._degrees, True
            self._is_swing_in_doubt = False
            # If this message's reply is lost, the move must not be ordered again from a stale count.
            self._is_idle, self._still_since = False, math.inf
        message.count("turret", self.motor).is_busy("turret busy", self.motor)

    def note(self, time: float, count: int, is_busy: bool, has_restarted: bool) -> None:
        if self._zero is None or has_restarted:
            self._zero = count - self._degrees * self._ratio
        degrees = (count - self._zero) / self._ratio
        if abs(degrees) > _FURTHEST:
            return
        has_moved = abs(degrees - self._degrees) * abs(self._ratio) > 0.5
        self._degrees, self._is_idle = degrees, not is_busy and not has_moved
        self._still_since = math.inf if is_busy else time if has_moved else min(self._still_since, time)
        rate = self._swing.percent * self._degrees_per_percent if self._swing and is_busy else 0.0
        self._watch.note(time, count, rate)
        if self._watch.is_behind_by(_STALL if self._is_named else _GENTLE_STALL, _STALL_TIME):
            self.has_stalled = True
            raise HardwareError(self._explain_stall())
        if self._swing and self._is_idle:
            self._end_swing(self._swing)

    def doubt(self) -> None:
        """The last message may not have arrived, so a swing that seems to fall short teaches nothing."""
        self._is_swing_in_doubt = True

    def note_halt(self) -> None:
        """Whatever swing was under way has been cut short, and says nothing about the next."""
        self._swing, self._is_idle, self._still_since = None, False, math.inf

    def end_trial(self) -> None:
        self._needs_trial = False

    def is_settled(self, time: float, target: float | None) -> bool:
        return time - self._still_since >= _SETTLE and (target is None or self._is_at(target))

    def _end_swing(self, swing: Swing) -> None:
        if not self._is_swing_in_doubt:
            self._swings.learn(swing, self._degrees - self._swung_from)
        self._free_from, self._free_to = (
            min(self._free_from, self._degrees),
            max(self._free_to, self._degrees),
        )
        self._swing = None

    def _is_at(self, target: float) -> bool:
        return abs(math.degrees(target - self.bearing)) <= max(_CLOSE_ENOUGH, 1 / abs(self._ratio))

    def _plan(self, target: float) -> Swing:
        if self._needs_trial and self._free_to < _TRIAL_PASSED:
            target = _TRIAL
        elif self._needs_trial and self._free_from > -_TRIAL_PASSED:
            target = -_TRIAL
        known_free = max(self._free_from, min(target, self._free_to))
        is_new_ground = abs(target - known_free) > _CLOSE_ENOUGH
        if is_new_ground and abs(known_free - self._degrees) > _WORTH_HURRYING:
            return self._swings.plan(known_free - self._degrees, is_gentle=False)
        return self._swings.plan(target - self._degrees, is_gentle=is_new_ground)

    def _explain_stall(self) -> str:
        port, where = MOTOR_PORTS[self.motor], f"{abs(self._degrees):.0f}° from where it started"
        if self._is_named:
            return (
                f"the turret on port {port.upper()} stalled {where}, and was switched off. "
                "Free it and its cable, point it straight ahead, and try again"
            )
        return (
            f"the motor on port {port.upper()} was tried gently as the ultrasonic sensor's turret, but it "
            f"stalled {where}, and was switched off. If it is an arm or a gripper, put "
            '"turret_port: none" in a robot file. If it is the turret, free it and its cable, point it '
            f'straight ahead, and put "turret_port: {port}" there. "missiontree doctor" can write that file'
        )
