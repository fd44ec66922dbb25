from py_trees.common import Status

from missiontree.trees.context import FAILURE, RUNNING, SKIPPED, SUCCESS
from missiontree.trees.parent import Control
from missiontree.trees.ports import Input


def _counted(number: int, children: int) -> int:
    return max(children + number + 1, 0) if number < 0 else number


class Parallel(Control):
    """Tick all unfinished children until enough have succeeded or failed, then halt the rest."""

    success_count: Input[int] = Input(int, default=-1, doc="Successes needed; -1 is all, -2 all but one.")
    failure_count: Input[int] = Input(int, default=1, doc="Failures that fail it; negative as above.")

    def validate(self) -> None:
        if max(self.success_count, self.failure_count) > len(self.branches):
            raise ValueError(f"Parallel has only {len(self.branches)} children. Lower its counts.")

    def initialise(self) -> None:
        self.validate()
        self._finished: set[int] = set()
        self._successes = self._failures = 0

    def update(self) -> Status:
        count, wanted = len(self.branches), self.success_count
        successes_needed, failure_limit = _counted(wanted, count), _counted(self.failure_count, count)
        skipped = 0
        for index, branch in enumerate(self.branches):
            if index not in self._finished:
                status = branch.execute()
                if status is SKIPPED:
                    skipped += 1
                elif status is not RUNNING:
                    self._finished.add(index)
                    self._successes += status is SUCCESS
                    self._failures += status is FAILURE
            if self._successes + (skipped if wanted < 0 else 0) >= successes_needed:
                return SUCCESS
            if self._failures == failure_limit or count - self._failures < successes_needed:
                return FAILURE
        return SKIPPED if skipped == count else RUNNING


class ParallelAll(Control):
    """Tick all unfinished children until every one has finished, and only then judge."""

    max_failures: Input[int] = Input(int, default=1, doc="Failures that fail it; -1 is all.")

    def validate(self) -> None:
        if self.max_failures > len(self.branches):
            raise ValueError(f"ParallelAll has only {len(self.branches)} children. Lower max_failures.")

    def initialise(self) -> None:
        self.validate()
        self._results: dict[int, Status] = {}

    def update(self) -> Status:
        for index, branch in enumerate(self.branches):
            if self._results.get(index) not in (SUCCESS, FAILURE):
                self._results[index] = branch.execute()
        results = list(self._results.values())
        if RUNNING in results:
            return RUNNING
        if results.count(SKIPPED) == len(results):
            return SKIPPED
        return FAILURE if results.count(FAILURE) >= _counted(self.max_failures, len(results)) else SUCCESS
