from typing import ClassVar

from py_trees.common import Status

from missiontree.trees.node import FAILURE, SKIPPED, SUCCESS
from missiontree.trees.parent import Control


class _InOrder(Control):
    """Ticks children left to right while they give `_go_on`, resuming at a running one."""

    _go_on: ClassVar[Status]

    def initialise(self) -> None:
        self._position = 0
        self._result = SKIPPED

    def update(self) -> Status:
        while self._position < len(self.branches):
            status = self.branches[self._position].execute()
            if status is self._go_on:
                self._result = status
            elif status is not SKIPPED:
                return status
            self._position += 1
        return self._result


class Sequence(_InOrder):
    """Run the children in order. Fail at the first failure; succeed when all have."""

    _go_on = SUCCESS


class Fallback(_InOrder):
    """Try the children in order. Succeed at the first success; fail when all have."""

    _go_on = FAILURE
