"""Decorators that run their child once for each item of a queue."""

from collections import deque
from typing import Any

from py_trees.common import Status

from missiontree.trees.context import FAILURE, RUNNING, SUCCESS
from missiontree.trees.conversion import convert
from missiontree.trees.parent import Decorator
from missiontree.trees.ports import Input, Key, Output

_QUEUE = 'Items such as "1;2;3", or a list. A deque on the blackboard is used up.'
_VALUE = "The current item."


class QueueLoop(Decorator):
    if_empty: Input[Status] = Input(Status, default=SUCCESS, doc="The result once no item is left.")

    def initialise(self) -> None:
        self._copy: deque[Any] | None = None

    def update(self) -> Status:
        if self.branch.status is not RUNNING:
            if not (items := self._items()):
                return self.if_empty
            value = self.ports["value"]
            value.write(self, convert(items.popleft(), value.kind))
        status = self.branch.execute()
        if status is not RUNNING:
            self.branch.reset()
        return FAILURE if status is FAILURE else RUNNING

    def _items(self) -> deque[Any]:
        if isinstance(key := self.bindings["queue"], Key):
            shared = self.blackboard.get(key.name, deque())
            if isinstance(shared, deque):
                return shared
        if self._copy is None:
            self._copy = deque(getattr(self, "queue"))  # noqa: B009 - each subclass declares its own
        return self._copy


class LoopInt(QueueLoop):
    """Run the child for each whole number of a queue. Fail at its first failure."""

    queue: Input[list[int]] = Input(list[int], doc=_QUEUE)
    value: Output[int] = Output(int, default=None, doc=_VALUE)


class LoopDouble(QueueLoop):
    """Run the child for each number of a queue. Fail at its first failure."""

    queue: Input[list[float]] = Input(list[float], doc=_QUEUE)
    value: Output[float] = Output(float, default=None, doc=_VALUE)


class LoopBool(QueueLoop):
    """Run the child for each truth value of a queue. Fail at its first failure."""

    queue: Input[list[bool]] = Input(list[bool], doc=_QUEUE)
    value: Output[bool] = Output(bool, default=None, doc=_VALUE)


class LoopString(QueueLoop):
    """Run the child for each text of a queue. Fail at its first failure."""

    queue: Input[list[str]] = Input(list[str], doc=_QUEUE)
    value: Output[str] = Output(str, default=None, doc=_VALUE)
