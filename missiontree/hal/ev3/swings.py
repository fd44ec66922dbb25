"""Timing a turret's swings so that they end on the mark.

The brick can move a motor by degrees, but that has no time-out, and would push against a jam at full power
until the battery ran down. A timed swing always ends, and the link's delays do not change its length.
"""

import math
from typing import NamedTuple

import numpy as np

_RATE, _GENTLE_RATE = 180.0, 60.0  # degrees a second
_SHORT = 20.0  # degrees; a quick swing may coast this far, so a shorter way is taken gently
_LONGEST_TIME = 1.0  # s; a jammed motor has power for this long after the link goes
_SHORTEST_TIME = 0.004  # s; two runs of the brick's regulator
_LENGTHENING = 1.5  # of a swing that did not get the motor moving, so that a jam soon shows as a stall


class Swing(NamedTuple):
    percent: int
    seconds: float


class Swings:
    """A swing starts late and coasts on, by amounts that depend on the build. So each is timed from how far
    earlier ones went.
    """

    def __init__(self, degrees_per_percent: float) -> None:
        """The degrees are the turret's, and negative if the motor turns it to the right."""
        self._degrees_per_percent = degrees_per_percent
        self._outcomes: dict[
            int, list[tuple[float, float]]
        ] = {}  # for each speed, rising degrees and seconds
        self._least_time = _SHORTEST_TIME

    def plan(self, degrees: float, is_gentle: bool) -> Swing:
        """To the left by so many degrees. A long way takes more than one swing."""
        way, step = abs(degrees), abs(self._degrees_per_percent)
        percent = min(math.ceil((_GENTLE_RATE if is_gentle or way < _SHORT else _RATE) / step), 100)
        ways, times = zip(*self._outcomes.setdefault(percent, [(0.0, 0.0)]), strict=True)
        # The brick rounds the speed that it measures down, so a motor runs half a percent fast.
        rate = (percent + 0.5) * step
        seconds = float(np.interp(way, ways, times)) + max(way - ways[-1], 0.0) / rate
        return Swing(
            int(math.copysign(percent, degrees * self._degrees_per_percent)),
            min(max(seconds, self._least_time), _LONGEST_TIME),
        )

    def learn(self, swing: Swing, turned: float) -> None:
        """Earlier outcomes that this one contradicts are forgotten."""
        percent = abs(swing.percent)
        way = max(turned * math.copysign(1.0, swing.percent * self._degrees_per_percent), 0.0)
        agreeing = [
            (other_way, seconds)
            for other_way, seconds in self._outcomes[percent]
            if (other_way - way) * (seconds - swing.seconds) > 0
        ]
        self._outcomes[percent] = sorted([*agreeing, (way, swing.seconds)])
        self._least_time = _SHORTEST_TIME if way else _LENGTHENING * swing.seconds
