from typing import ClassVar

from py_trees.common import Status

from missiontree.trees.context import FAILURE, RUNNING, SKIPPED, SUCCESS
from missiontree.trees.parent import Control


class _Reactive(Control):
    _go_on: ClassVar[Status]

    def update(self) -> Status:
        result = SKIPPED
        for branch in self.branches:
            status = branch.execute()
            if status is self._go_on:
                result = status
            elif status is not SKIPPED:
                if status is RUNNING:
                    for other in self.branches:
                        if other is not branch:
                            other.reset()
                return status
        return result


class ReactiveSequence(_Reactive):
    """A Sequence that starts from its first child on every tick, so earlier children guard later ones."""

    _go_on = SUCCESS


class ReactiveFallback(_Reactive):
    """A Fallback that starts from its first child on every tick, so earlier children interrupt later ones."""

    _go_on = FAILURE
