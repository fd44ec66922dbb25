from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from missiontree.hal.sim.referee import Verdict


class Outcome(StrEnum):
    SUCCESS = "SUCCESS"
    FAILURE = "FAILURE"
    INTERRUPTED = "INTERRUPTED"
    FAULT = "FAULT"


@dataclass(frozen=True, kw_only=True)
class RunResult:
    """`status` is how the tree ended. In simulation, `passed` also needs the referee to agree."""

    status: Outcome
    reason: str = ""
    failed_node: str | None = None
    seed: int = 0
    time_s: float = 0.0
    ticks: int = 0
    overruns: int = 0
    tick_ms: dict[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    traceback: str = ""  # of an exception in a node
    referee: Verdict | None = None

    @property
    def passed(self) -> bool:
        return self.status is Outcome.SUCCESS and (self.referee is None or self.referee.passed)

    def to_json(self) -> dict[str, Any]:
        keys = "status passed reason failed_node seed time_s ticks overruns tick_ms warnings"
        result = {key: getattr(self, key) for key in keys.split()}
        return result | ({"referee": vars(self.referee)} if self.referee else {})
