"""The last second or two of some readings, as an array that need not be built anew for each question."""

import numpy as np

from missiontree.geometry import Floats

_SPARE_ROWS = 256


class History:
    """Each row starts with its time. One row from before the `span` is kept, to interpolate from."""

    def __init__(self, columns: int, span: float) -> None:
        self._span = span
        self._store = np.empty((_SPARE_ROWS, 1 + columns))
        self._first = self._end = 0
        self.time = -np.inf  # of the newest row

    def __len__(self) -> int:
        return self._end - self._first

    @property
    def rows(self) -> Floats:
        return self._store[self._first : self._end]

    def add(self, time: float, values: "Floats | tuple[float, ...]") -> None:
        if self._end == len(self._store):
            self._store = np.concatenate((self.rows, np.empty((_SPARE_ROWS, self._store.shape[1]))))
            self._first, self._end = 0, len(self)
        self._store[self._end, 0] = self.time = time
        self._store[self._end, 1:] = values
        self._end += 1
        while len(self) > 2 and self._store.item(self._first + 1, 0) < time - self._span:
            self._first += 1

    def at(self, time: float) -> list[float]:
        """The values between two rows; held at the ends."""
        rows = self.rows
        later = int(rows[:, 0].searchsorted(time + 1e-9, side="right"))
        if later in (0, len(rows)):
            held: list[float] = rows[min(later, len(rows) - 1), 1:].tolist()
            return held
        (then, *before), (until, *after) = rows[later - 1 : later + 1].tolist()
        share = (time - then) / (until - then)
        return [old + share * (new - old) for old, new in zip(before, after, strict=True)]
