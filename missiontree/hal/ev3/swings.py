"""Timing a turret's swings so that they end on the mark.

The brick can move a motor by degrees, but that has no time-out, and would push against a jam at full power
until the battery ran down. A timed swing always ends, and the link's delays do not change its length.
"""

import math
from collections import defaultdict
from typing import NamedTuple

_RATE, _GENTLE_RATE = 180.0, 60.0  # degrees a second
_SHORT = 12.0  # degrees; a swing this short hardly gets up to speed
_LONGEST_TIME = 1.0  # s; a jammed motor has power for this long after the link goes
_SHORTEST_TIME = 0.004  # s; two runs of the brick's regulator
_LEARNING_SHARE = 0.7  # of each miss; less than all, since no two swings are quite alike
_LEAST_NUDGE = 2.0  # degrees added after a swing that did not get the motor moving
_MOST_ALLOWANCE = 45.0  # degrees; enough for a jam to show as a stall, however short the way


class Swing(NamedTuple):
    percent: int
    seconds: float
    degrees: float  # that it should turn the turret by, to the left


class Swings:
    """A swing starts late and coasts on, by amounts that depend on the build. They are learnt as it goes."""

    def __init__(self, degrees_per_percent: float) -> None:
        """The degrees are the turret's, and negative if the motor turns it to the right."""
        self._degrees_per_percent = degrees_per_percent
        self._allowances: defaultdict[tuple[int, bool], float] = defaultdict(
            float
        )  # degrees to ask for extra

    def plan(self, degrees: float, is_gentle: bool) -> Swing:
        """A long way takes more than one swing."""
        wanted_rate = _GENTLE_RATE if is_gentle or abs(degrees) < _SHORT else _RATE
        percent = min(math.ceil(wanted_rate / abs(self._degrees_per_percent)), 100)
        rate = self._rate(percent)
        allowance = self._allowances[_kind(percent, degrees)]
        seconds = (abs(degrees) + allowance) / rate
        if seconds > _LONGEST_TIME:
            seconds = _LONGEST_TIME
            degrees = math.copysign(max(rate * seconds - allowance, 0.0), degrees)
        signed_percent = int(math.copysign(percent, degrees * self._degrees_per_percent))
        return Swing(signed_percent, max(seconds, _SHORTEST_TIME), degrees)

    def learn(self, swing: Swing, turned: float) -> None:
        kind = _kind(swing.percent, swing.degrees)
        miss = abs(swing.degrees) - (turned if swing.degrees > 0 else -turned)
        nudge = max(swing.seconds * self._rate(swing.percent) / 2, _LEAST_NUDGE)
        allowance = self._allowances[kind] + (_LEARNING_SHARE * miss if turned else nudge)
        self._allowances[kind] = min(allowance, _MOST_ALLOWANCE)

    def _rate(self, percent: int) -> float:
        # The brick rounds the speed that it measures down, so a motor runs half a percent fast.
        return (abs(percent) + 0.5) * abs(self._degrees_per_percent)


def _kind(percent: int, degrees: float) -> tuple[int, bool]:
    return abs(percent), abs(degrees) < _SHORT
