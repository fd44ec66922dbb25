"""Decorators that decide whether their child starts at all."""

from typing import ClassVar

from py_trees.common import Status

from missiontree.trees.context import FAILURE, RUNNING, SKIPPED, SUCCESS
from missiontree.trees.leaves.entries import WatchesEntry
from missiontree.trees.parent import Decorator
from missiontree.trees.ports import Input
from missiontree.trees.script import Code


class Precondition(Decorator):
    """Start the child only if a script holds. It is not asked again while the child runs."""

    if_: Input[Code] = Input(Code, doc="The script.")
    else_: Input[Status] = Input(Status, default=FAILURE, doc="The result when it does not hold.")

    def update(self) -> Status:
        if self.branch.status is RUNNING or self.if_.holds(self):
            return self.branch.execute()
        return self.fail(f"{self.if_} does not hold") if self.else_ is FAILURE else self.else_


class RunOnce(Decorator):
    """Let the child finish once in the tree's life."""

    then_skip: Input[bool] = Input(bool, default=True, doc="Be skipped afterwards; else repeat the result.")

    def _prepare(self) -> None:
        self._result = SKIPPED

    def update(self) -> Status:
        if self._result in (SUCCESS, FAILURE):
            return SKIPPED if self.then_skip else self._result
        self._result = self.branch.execute()
        return self._result


class _OnUpdate(Decorator, WatchesEntry):
    _otherwise: ClassVar[Status]

    def update(self) -> Status:
        may_run = self.branch.status is RUNNING or self._entry_was_written()
        return self.branch.execute() if may_run else self._otherwise


class SkipUnlessUpdated(_OnUpdate):
    """Start the child if the entry was written since the last look; otherwise be skipped."""

    _otherwise = SKIPPED


class WaitValueUpdate(_OnUpdate):
    """Start the child if the entry was written since the last look; otherwise keep waiting."""

    _otherwise = RUNNING
