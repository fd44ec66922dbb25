"""When a scan was taken. The robot hands over its last whole turn, with no time on it."""

import math

_PROBE = 0.012  # s before a turn should end, at which it is sometimes asked for
_PROBE_EVERY = 4  # turns


class SweepClock:
    """A new scan shows that a turn had ended by the time of asking, and a repeat that the next had not."""

    def __init__(self) -> None:
        self._ended = -math.inf
        self._period = 0.2
        self._early = 0.0
        self._turns = 0
        self.next_due = -math.inf
        self.is_locked = False

    def note_repeat(self, asked_at: float) -> None:
        self._ended = max(self._ended, asked_at - self._period)
        self._early = 0.0
        self.is_locked = True
        self.next_due = max(self._ended + self._period, asked_at) + _PROBE

    def note_new(self, asked_at: float, period: float) -> float:
        """Returns when this turn ended."""
        turns = math.floor(min((asked_at - self._ended) / period, 99))
        self._period, self._turns = period, self._turns + 1
        self._ended = self._ended + turns * period if 0 < turns < 99 else asked_at
        # Finding a turn sooner than expected means that the guess was late, so look earlier still.
        is_time_to_probe = self._turns % _PROBE_EVERY == 0 or not self.is_locked
        self._early = min(2 * self._early + _PROBE, period / 2) if turns == 0 else _PROBE * is_time_to_probe
        self.next_due = self._ended + period - (self._early or -_PROBE / 2)
        return self._ended
