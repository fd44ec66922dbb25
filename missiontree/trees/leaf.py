"""The two kinds of leaf."""

from collections.abc import Generator
from typing import TypeAlias

from py_trees.common import Status

from missiontree.trees.node import FAILURE, RUNNING, SUCCESS, Node

Steps: TypeAlias = Generator[None, None, Status | None]


class Action(Node):
    """A leaf that does something, over as many ticks as it needs.

    Override `update` to return a status on each tick, or write `steps` as a generator.
    """

    _steps = None  # type: Steps | None

    def steps(self) -> Steps:
        """Yield to wait for the next tick; return a status, or nothing for SUCCESS. A halt closes it."""
        raise NotImplementedError(f"{self.type_name} must define update() or steps()")

    def wait(self, seconds: float) -> Steps:
        """Use as `yield from self.wait(2.0)`."""
        started = self.context.now()
        while round(self.context.now() - started, 9) < seconds:
            yield
        return None

    def update(self) -> Status:
        if self._steps is None:
            self._steps = self.steps()
        try:
            next(self._steps)
        except StopIteration as finished:
            self._steps = None
            return SUCCESS if finished.value is None else finished.value
        return RUNNING

    def _release(self) -> None:
        if self._steps is not None:
            steps, self._steps = self._steps, None
            steps.close()


class Condition(Node):
    """A leaf that answers a question at once. Override `check`; set `feedback_message` to say why."""

    def check(self) -> bool:
        raise NotImplementedError(f"{self.type_name} must define check()")

    def update(self) -> Status:
        return SUCCESS if self.check() else FAILURE
