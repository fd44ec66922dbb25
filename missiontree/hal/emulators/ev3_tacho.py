"""How an EV3 measures a motor's speed: by timing the edges of its tachometer, one to a degree."""

import math
from collections import deque

_WINDOW_SPEEDS = (40, 60, 80)  # percent; past each, the speed is averaged over more edges


class Tacho:
    """`percent` changes only on an edge, or when none has come for as long as one takes at 1 %."""

    def __init__(self, degrees_per_percent: float, windows: tuple[int, ...]) -> None:
        self._slowest_edge = 1 / degrees_per_percent  # s
        self._windows = windows
        self._edges: deque[float] = deque(maxlen=windows[-1] + 1)  # times, all in one direction
        self._direction = 1
        self._waiting_since = 0.0
        self.count = 0
        self.percent = 0

    def restart_timer(self, now: float) -> None:
        self._waiting_since = now

    def clear(self) -> None:
        self._edges.clear()
        self.percent = 0

    def follow(self, before: float, after: float, now: float, seconds: float) -> None:
        """The shaft has turned from one angle to the other in the seconds up to now."""
        has_edge = self.count != round(after)
        while self.count != round(after):
            direction = 1 if after > self.count else -1
            if direction != self._direction:
                self._direction = direction
                self._edges.clear()
            self._edges.append(now - seconds * (after - self.count - direction / 2) / (after - before))
            self.count += direction
        if has_edge and (percent := self._measure()) is not None:
            self.percent, self._waiting_since = percent, self._edges[-1]
        elif now - self._waiting_since > self._slowest_edge:
            self.percent, self._waiting_since = 0, now
            while len(self._edges) > 1:
                self._edges.popleft()

    def _measure(self) -> int | None:
        edges = self._edges
        if len(edges) < 2:
            return None
        latest = self._slowest_edge / (edges[-1] - edges[-2])
        window = self._windows[sum(latest > speed for speed in _WINDOW_SPEEDS)]
        if len(edges) <= window:
            return None
        mean = window * self._slowest_edge / (edges[-1] - edges[-1 - window])
        return self._direction * min(math.floor(mean), 100)
