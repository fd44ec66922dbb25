"""Spreading heavy work over the ticks between scans, so that no tick has all of it."""

from collections import Counter
from collections.abc import Generator
from typing import TypeVar

T = TypeVar("T")
_MOST_REFUSALS = 2  # so that a job is never long in waiting, however busy the ticks are


class Turns:
    """Each tick has room for one heavy job. It counts jobs and not time, so that every run repeats."""

    def __init__(self) -> None:
        self.is_taken = False
        self._refusals: Counter[object] = Counter()

    def take(self, job: object) -> bool:
        """Whether the job should be done now. If not, it should ask again on the next tick."""
        if self.is_taken and self._refusals[job] < _MOST_REFUSALS:
            self._refusals[job] += 1
            return False
        self._refusals.pop(job, None)
        self.is_taken = True
        return True

    def share(self, job: object, work: Generator[None, None, T]) -> Generator[None, None, T]:
        """The same work, with each of its slices waiting for a turn."""
        while True:
            while not self.take(job):
                yield
            try:
                next(work)
            except StopIteration as finished:
                result: T = finished.value
                return result
            yield
