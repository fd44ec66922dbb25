"""Time sources. Everything that needs the time is handed one of these."""

import time
from typing import Protocol


class Clock(Protocol):
    def now(self) -> float:
        """Seconds since an arbitrary origin."""

    def sleep_until(self, deadline: float) -> None:
        """Return once `now()` has reached the deadline."""


class WallClock:
    """Real time, counted from construction."""

    def __init__(self) -> None:
        self._origin = time.monotonic()

    def now(self) -> float:
        return time.monotonic() - self._origin

    def sleep_until(self, deadline: float) -> None:
        time.sleep(max(0.0, deadline - self.now()))


class VirtualClock:
    """Time that moves only when it is told to.

    With a `speed`, sleeping also waits for real, so that a run can be watched (1 is real time).
    The times reported are the same either way.
    """

    def __init__(self, speed: float = 0.0) -> None:
        self._now = 0.0
        self.speed = speed
        self._wall = WallClock()
        self._wall_deadline = 0.0

    def now(self) -> float:
        return self._now

    def advance(self, seconds: float) -> None:
        self.sleep_until(self._now + seconds)

    def sleep_until(self, deadline: float) -> None:
        if deadline <= self._now:
            return
        if self.speed:
            self._wall_deadline += (deadline - self._now) / self.speed
            self._wall_deadline = max(self._wall_deadline, self._wall.now())
            self._wall.sleep_until(self._wall_deadline)
        # Rounding keeps sums of tick periods on round numbers, so timers fire on the expected tick.
        self._now = round(deadline, 9)
