"""One output port of an EV3: the firmware's speed regulator, and the shaft that it turns."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

from missiontree.hal.emulators.ev3_shaft import Shaft
from missiontree.hal.emulators.ev3_tacho import Tacho

PERIOD = 0.002  # s between runs of the regulator
_FULL_POWER = 10_000
_HOLD_GAIN = 400  # power for each degree that a braked motor is out of place
_CHANGE_GAIN = 80  # power for each percent by which the speed error changes
_MEMORY = 0.9  # of the lingering error, kept from one run to the next
_RAMP_START, _RAMP_END = 6, 5  # percent; ramps go no slower
_LAST_DEGREES = 5  # of a move that ends braked, which are taken at one percent for each that is left


class MotorKind(NamedTuple):
    """The regulator's figures are those of LEGO's firmware 1.04."""

    degrees_per_percent: float  # a second
    windows: tuple[int, ...]  # edges over which the speed is averaged, from slow to fast
    error_gain: int  # power added in each run for each percent of error
    lingering_divisor: int
    least_duty: float  # that any regulated power gives
    least_plain_duty: float  # that any unregulated power gives
    braking_degrees: float  # for each percent of speed
    shaft: Shaft


LARGE = MotorKind(10.07, (4, 16, 32, 64), 2, 4, 0.0, 0.05, 1 / 2, Shaft(1050, lag=0.08, friction=0.08))
MEDIUM = MotorKind(15.9, (2, 4, 8, 16), 4, 3, 0.1, 0.2, 1 / 3, Shaft(1560, lag=0.05, friction=0.15))


class Mode(Enum):
    COASTING = auto()
    HOLDING = auto()
    POWERED = auto()
    REGULATED = auto()


@dataclass
class Move:
    """The three stretches are in milliseconds if it is timed, and otherwise in degrees, with no time-out."""

    percent: int
    ramp_up: float
    steady: float
    ramp_down: float
    is_timed: bool
    ends_braked: bool
    done: float = 0.0


class Motor:
    def __init__(self, kind: MotorKind) -> None:
        self.kind = kind
        self.shaft = replace(kind.shaft)
        self.tacho = Tacho(kind.degrees_per_percent, kind.windows)
        self.mode = Mode.COASTING
        self.move: Move | None = None
        self.duty = 0.0  # from -1 to 1
        self._now = 0.0
        self._mode_on_start = Mode.POWERED
        self._target_speed = self._target_power = self._held_count = 0
        self._power = self._last_error = self._lingering = 0

    def stop(self, is_braking: bool) -> None:
        self._power = 0
        self.tacho.clear()
        self._rest(is_braking, self.tacho.count)

    def set_speed(self, percent: int) -> None:
        """It changes a move that is under way without making it longer, and does not start one."""
        self._target_speed = percent
        if self.mode in (Mode.COASTING, Mode.HOLDING):
            self._mode_on_start = Mode.REGULATED

    def set_power(self, percent: int) -> None:
        self._target_power = percent * _FULL_POWER // 100
        if self.mode in (Mode.COASTING, Mode.HOLDING):
            self._mode_on_start = Mode.POWERED

    def start(self) -> None:
        if self.mode in (Mode.COASTING, Mode.HOLDING):
            self.mode = self._mode_on_start

    def begin(self, move: Move) -> None:
        """The power carries over from whatever came before, and so does the measured speed."""
        self.move, self.mode, self._target_speed = move, Mode.REGULATED, move.percent
        self._last_error = self._lingering = 0
        self.tacho.restart_timer(self._now)

    def run_once(self) -> None:
        self._now += PERIOD
        angle, count = self.shaft.angle, self.tacho.count
        self.shaft.turn(None if self.mode is Mode.COASTING else self.duty, PERIOD)
        self.tacho.follow(angle, self.shaft.angle, self._now, PERIOD)
        if self.move:
            self._follow(self.move, self.tacho.count - count)
        if self.mode is Mode.REGULATED:
            self._regulate()
        elif self.mode is Mode.HOLDING:
            self._apply(_HOLD_GAIN * (self._held_count - self.tacho.count), self.kind.least_duty)
        elif self.mode is Mode.POWERED:
            self._apply(self._target_power, self.kind.least_plain_duty)

    def _follow(self, move: Move, degrees: int) -> None:
        sign, top = (-1 if move.percent < 0 else 1), abs(move.percent)
        move.done += 1000 * PERIOD if move.is_timed else sign * degrees
        left = move.ramp_up + move.steady + move.ramp_down - move.done
        speed = abs(self.tacho.percent)
        if left <= 0:
            self._rest(move.ends_braked, self.tacho.count + (0 if move.is_timed else sign * round(left)))
            self._mode_on_start = Mode.POWERED
        elif move.ramp_up and move.done <= move.ramp_up:
            self._target_speed = sign * max(math.ceil(top * move.done / move.ramp_up), _RAMP_START)
        elif left < move.ramp_down:
            if (ramped := math.ceil(top * left / move.ramp_down)) >= _RAMP_END:
                self._target_speed = sign * ramped
        elif move.ends_braked and left <= speed * (1 if move.is_timed else self.kind.braking_degrees):
            self._target_speed = sign * (1 if left > _LAST_DEGREES else math.ceil(left))

    def _regulate(self) -> None:
        error = self._target_speed - self.tacho.percent
        self._lingering = int(_MEMORY * self._lingering) + int(error / self.kind.lingering_divisor)
        power = self._power + self.kind.error_gain * error + self._lingering
        power += _CHANGE_GAIN * (error - self._last_error)
        self._last_error = error
        # It never pushes against the way that it was told to turn.
        self._apply(0 if power * self._target_speed < 0 else power, self.kind.least_duty)

    def _apply(self, power: int, least_duty: float) -> None:
        self._power = max(-_FULL_POWER, min(power, _FULL_POWER))
        share = least_duty + (1 - least_duty) * abs(self._power) / _FULL_POWER
        self.duty = math.copysign(share, power) if power else 0.0

    def _rest(self, is_braking: bool, count: int) -> None:
        self.mode = Mode.HOLDING if is_braking else Mode.COASTING
        self.move, self.duty, self._held_count = None, 0.0, count
