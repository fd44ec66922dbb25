import math
import re
import statistics
from dataclasses import dataclass
from typing import Any

from missiontree.runtime.result import RunResult

_Z_95 = 1.959964


def wilson_interval(passed: int, runs: int) -> tuple[float, float]:
    """The 95 % interval for a pass rate. Unlike the normal one, it holds up near 0 and 100 %."""
    if not runs:
        return 0.0, 1.0
    centre = (passed + _Z_95**2 / 2) / (runs + _Z_95**2)
    half = _Z_95 * math.sqrt(passed * (runs - passed) / runs + _Z_95**2 / 4) / (runs + _Z_95**2)
    return round(max(centre - half, 0.0), 6), round(min(centre + half, 1.0), 6)


@dataclass(frozen=True)
class Summary:
    results: list[RunResult]

    @property
    def runs(self) -> int:
        return len(self.results)

    @property
    def passed(self) -> int:
        return sum(result.passed for result in self.results)

    @property
    def interval(self) -> tuple[float, float]:
        return wilson_interval(self.passed, self.runs)

    @property
    def median_time(self) -> float | None:
        """Of the passes."""
        times = [result.time_s for result in self.results if result.passed]
        return statistics.median(times) if times else None

    @property
    def failures(self) -> dict[str, list[RunResult]]:
        """The failed runs by cause, commonest first."""
        groups: dict[str, list[RunResult]] = {}
        for result in self.results:
            if not result.passed:
                groups.setdefault(_cause(result), []).append(result)
        return dict(sorted(groups.items(), key=lambda group: -len(group[1])))

    def to_json(self) -> dict[str, Any]:
        return {
            "runs": self.runs,
            "passed": self.passed,
            "interval": self.interval,
            "median_time_s": self.median_time,
            "failures": [
                {"cause": cause, "seeds": [result.seed for result in group]}
                for cause, group in self.failures.items()
            ],
            "results": [result.to_json() for result in self.results],
        }


def _cause(result: RunResult) -> str:
    """The reason without the measurements that differ from run to run."""
    verdict = result.referee
    if verdict and not verdict.passed and (verdict.contacts or not result.failed_node):
        return "referee: " + verdict.reason.partition(" at ")[0]
    reason = re.sub(r"-?\d+\.\d+", "#", re.sub(r" \(.*\)$", "", result.reason))
    return f"{result.failed_node}: {reason}" if result.failed_node else reason
