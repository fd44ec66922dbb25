"""How long the ticks took, which leaf was to blame for the worst overrun, and keeping pauses out."""

import gc
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from missiontree.trees import Node

_BINS_PER_E = 100  # durations are counted in bins 1 % wide, so that memory stays flat however long the run


@contextmanager
def short_collections() -> Iterator[None]:
    """A full garbage collection goes through all that was imported, which takes longer than a tick."""
    is_ours = not gc.get_freeze_count()
    if is_ours:
        gc.collect()
        gc.freeze()
    try:
        yield
    finally:
        if is_ours:
            gc.unfreeze()


class TickTimes:
    def __init__(self, period: float) -> None:
        self._period = period
        self._counts: Counter[int] = Counter()
        self._worst = 0.0
        self._culprit = ""
        self.overruns = 0

    def __len__(self) -> int:
        return self._counts.total()

    def add(self, duration: float, leaf_times: Mapping[Node, float]) -> None:
        self._counts[round(_BINS_PER_E * math.log(duration + 1e-9))] += 1
        self.overruns += duration > self._period
        if duration > self._worst:
            self._worst = duration
            leaf = max(leaf_times, key=leaf_times.__getitem__, default=None)
            self._culprit = (
                f"; its slowest leaf was {leaf.node_path} ({1000 * leaf_times[leaf]:.0f} ms)" if leaf else ""
            )

    @property
    def summary_ms(self) -> dict[str, float]:
        seconds = {"p50": self._quantile(0.5), "p99": self._quantile(0.99), "max": self._worst}
        return {name: round(1000 * min(value, self._worst), 3) for name, value in seconds.items()}

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.overruns:
            return ()
        return (
            f"{self.overruns} of {len(self)} ticks took over {1000 * self._period:.0f} ms. "
            f"The worst took {1000 * self._worst:.0f} ms{self._culprit}.",
        )

    def _quantile(self, share: float) -> float:
        remaining = share * len(self)
        for number, count in sorted(self._counts.items()):
            remaining -= count
            if remaining <= 0:
                return math.exp(number / _BINS_PER_E)
        return 0.0
