"""The last second or two of some readings, to interpolate from."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np

from missiontree.geometry import Floats

_SPARE_ROWS = 256


class History:
    """Each row starts with its time. One row from before the `span` is kept.

    Rows come on every tick and are seldom wanted as an array, so they are copied into it only then.
    """

    def __init__(self, columns: int, span: float) -> None:
        self._span = span
        self._times: list[float] = []
        self._rows: list[tuple[float, ...]] = []
        self._store = np.empty((2 * _SPARE_ROWS, 1 + columns))
        self._stored = 0
        self.time = -np.inf  # of the newest row

    @property
    def rows(self) -> Floats:
        count = len(self._rows)
        if count > len(self._store):
            self._store, self._stored = np.empty((2 * count, self._store.shape[1])), 0
        if self._stored < count:
            self._store[self._stored : count], self._stored = self._rows[self._stored :], count
        return self._store[self._first() : count]

    def add(self, time: float, values: Sequence[float]) -> None:
        self.time = time
        self._times.append(time)
        self._rows.append((time, *values))
        if len(self._rows) % _SPARE_ROWS == 0:
            first, self._stored = self._first(), 0
            del self._times[:first], self._rows[:first]

    def at(self, time: float) -> Sequence[float]:
        """The values between two rows; held at the ends."""
        first = self._first()
        later = bisect_right(self._times, time + 1e-9, first)
        if later in (first, len(self._rows)):
            return self._rows[min(later, len(self._rows) - 1)][1:]
        (then, *before), (until, *after) = self._rows[later - 1 : later + 1]
        share = (time - then) / (until - then)
        return [old + share * (new - old) for old, new in zip(before, after, strict=True)]

    def _first(self) -> int:
        return max(bisect_left(self._times, self.time - self._span) - 1, 0)
