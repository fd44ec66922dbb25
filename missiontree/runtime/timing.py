"""How long the ticks took, and which leaf was to blame for the worst overrun."""

from array import array

import numpy as np

from missiontree.trees.node import Visit, path_of


class TickTimes:
    def __init__(self, period: float) -> None:
        self._period = period
        self._durations = array("f")
        self._worst = 0.0
        self._culprit = ""
        self.overruns = 0

    def __len__(self) -> int:
        return len(self._durations)

    def add(self, duration: float, tree_started: float, visits: list[Visit]) -> None:
        self._durations.append(duration)
        if duration <= self._period:
            return
        self.overruns += 1
        if duration > self._worst:
            self._worst, self._culprit = duration, _slowest_leaf(tree_started, visits)

    @property
    def summary_ms(self) -> dict[str, float]:
        values = np.percentile(self._durations or [0.0], (50, 99, 100))
        return {
            name: round(1000 * float(value), 3)
            for name, value in zip(("p50", "p99", "max"), values, strict=True)
        }

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.overruns:
            return ()
        return (
            f"{self.overruns} of {len(self)} ticks took over {1000 * self._period:.0f} ms. "
            f"The worst took {1000 * self._worst:.0f} ms{self._culprit}.",
        )


def _slowest_leaf(started: float, visits: list[Visit]) -> str:
    # Visits are logged as nodes return, so a leaf's time is the gap since the entry before it.
    starts = [started, *(visit.ended for visit in visits)]
    leaves = [
        (visit.ended - start, visit.node)
        for visit, start in zip(visits, starts, strict=False)
        if not visit.node.children
    ]
    if not leaves:
        return ""
    took, leaf = max(leaves, key=lambda entry: entry[0])
    return f"; its slowest leaf was {path_of(leaf)} ({1000 * took:.0f} ms)"
