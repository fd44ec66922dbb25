"""Decorators that run their child again."""

from py_trees.common import Status

from missiontree.trees.context import FAILURE, RUNNING, SUCCESS
from missiontree.trees.parent import Decorator
from missiontree.trees.ports import Input


class _Rounds(Decorator):
    def initialise(self) -> None:
        self._rounds = 0

    def _run_while(self, again: Status, limit: int) -> Status:
        while limit == -1 or self._rounds < limit:
            resumed = self.branch.status is RUNNING
            status = self.branch.execute()
            if status is not again:
                return status
            self._rounds += 1
            self.branch.reset()
            # Waiting a tick after an instant round keeps an endless loop from hanging the robot.
            if not resumed and self._rounds != limit:
                return RUNNING
        return again


class Repeat(_Rounds):
    """Run the child until it has succeeded `num_cycles` times. Fail at its first failure."""

    num_cycles: Input[int] = Input(int, at_least=-1, doc="Successes needed; -1 repeats for ever.")

    def update(self) -> Status:
        return self._run_while(SUCCESS, self.num_cycles)


class RetryUntilSuccessful(_Rounds):
    """Run the child until it succeeds, at most `num_attempts` times."""

    num_attempts: Input[int] = Input(int, at_least=-1, doc="Attempts, with the first; -1 tries for ever.")

    def update(self) -> Status:
        if self.num_attempts == 0:
            return self.fail("no attempts are allowed")
        return self._run_while(FAILURE, self.num_attempts)


class KeepRunningUntilFailure(Decorator):
    """Run the child again and again, one round a tick, until it fails."""

    def update(self) -> Status:
        status = self.branch.execute()
        if status is SUCCESS:
            self.branch.reset()
        return FAILURE if status is FAILURE else RUNNING
