"""Controls that work through their children from left to right, resuming at a running one."""

from typing import ClassVar

from py_trees.common import Status

from missiontree.trees.context import FAILURE, IDLE, RUNNING, SKIPPED, SUCCESS
from missiontree.trees.parent import Control
from missiontree.trees.ports import InOut


class InOrder(Control):
    go_on: ClassVar[Status] = SUCCESS  # the result that moves it to the next child

    def initialise(self) -> None:
        self._position = 0
        self._result = SKIPPED

    def update(self) -> Status:
        go_on, result, branches = self.go_on, self._result, self.branches
        for branch in branches[self._position :]:
            status = branch.execute()
            if status is go_on:
                result = status
            elif status is not SKIPPED:
                self._position, self._result = branches.index(branch, self._position), result
                return status
        self._position = 0
        return result


class Sequence(InOrder):
    """Run the children in order. Fail at the first failure; succeed when all have succeeded."""


class Fallback(InOrder):
    """Try the children in order. Succeed at the first success; fail when all have failed."""

    go_on = FAILURE


class _Yielding(InOrder):
    def update(self) -> Status:
        while self._position < len(self.branches):
            branch = self.branches[self._position]
            was_idle = branch.status is IDLE
            status = branch.execute()
            if status is not self.go_on and status is not SKIPPED:
                return status
            self._position += 1
            if status is self.go_on:
                self._result = status
                if was_idle and self._position < len(self.branches):
                    return RUNNING
        self._position = 0
        return self._result


class AsyncSequence(_Yielding):
    """A Sequence that waits a tick after each instant child, so that a reactive parent can step in."""


class AsyncFallback(_Yielding):
    """A Fallback that waits a tick after each instant child, so that a reactive parent can step in."""

    go_on = FAILURE


class _Remembering(InOrder):
    def _prepare(self) -> None:
        super()._prepare()
        self._position = 0

    def initialise(self) -> None:
        self._result = SUCCESS if self._position else SKIPPED


class SequenceWithMemory(_Remembering, _Yielding):
    """An AsyncSequence that keeps its place after a failure or a halt."""


class SequenceStar(_Remembering):
    """From format 3: a Sequence that keeps its place after a failure, but not after a halt."""

    def terminate(self, new_status: Status) -> None:
        if new_status is IDLE:
            self._position = 0


class PersistentSequence(InOrder):
    """From Nav2: a Sequence whose place is kept on the blackboard, where it outlasts a halt."""

    current_child_idx: InOut[int] = InOut(int, at_least=0, doc="The child to tick. Set it beforehand.")

    def update(self) -> Status:
        self._position = self.current_child_idx
        if self._position:
            self._result = SUCCESS
        status = super().update()
        self.current_child_idx = self._position if status is RUNNING else 0
        return status
