from py_trees.common import Status

from missiontree.trees.node import FAILURE, RUNNING, SKIPPED, SUCCESS
from missiontree.trees.parent import Control
from missiontree.trees.ports import Input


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
        successes_needed, failure_limit = (
            max(count + number + 1, 0) if number < 0 else number for number in (wanted, self.failure_count)
        )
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
