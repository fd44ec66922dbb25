"""The two kinds of leaf."""

from collections.abc import Generator
from typing import Any, TypeAlias

from py_trees.common import Status

from missiontree.trees.context import FAILURE, IDLE, RUNNING, SUCCESS, NodeError
from missiontree.trees.node import Node

Steps: TypeAlias = Generator[None, None, Status | None]


def as_status(result: Any) -> Status:
    """What a function or generator returned: nothing or true is success."""
    if isinstance(result, Status):
        return result
    if result is None or result in (True, False):
        return SUCCESS if result is None or result else FAILURE
    fix = ' To run it, write "yield from".' if isinstance(result, Generator) else ""
    raise TypeError(f"expected nothing, True, False or a Status as the result, not {result!r}.{fix}")


class Leaf(Node):
    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # A leaf with nothing to start or end takes a shorter way through a tick.
        stateful = cls.initialise is not Node.initialise or cls.terminate is not Node.terminate
        stateful |= getattr(cls.update, "runs_steps", False)
        if cls.execute in (Node.execute, Leaf._execute_stateful, Leaf._execute_plain):
            cls.execute = Leaf._execute_stateful if stateful else Leaf._execute_plain  # type: ignore[method-assign, assignment]

    def _execute_stateful(self) -> Status:
        status = self.status
        if status is RUNNING or status is IDLE or self.category == "Condition":
            return Node.execute(self)
        # The work is done, and is not done again until the parent has reset it.
        if status is FAILURE:
            self.context.cause = self.cause
        if self.context.visits is not None:
            self.context.visits.append((self, status))
        return status

    def _execute_plain(self) -> Status:
        try:
            status = self.update()
            if status is not SUCCESS and status is not RUNNING:
                self._note_result(status)
        except (Exception, SystemExit) as error:
            raise NodeError(self.node_path, error) from error
        self.status = self.outcome = status
        if self.context.visits is not None:
            self.context.visits.append((self, status))
        return status


class Action(Leaf):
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
        while not self.context.has_passed(seconds, started):
            yield
        return None

    def update(self) -> Status:
        if self._steps is None:
            self._steps = self.steps()
            if not isinstance(self._steps, Generator):
                self._steps = None
                raise TypeError("steps() needs a yield. For work that takes one tick, define update()")
        try:
            yielded: object = next(self._steps)
        except StopIteration as finished:
            self._steps = None
            return as_status(finished.value)
        if yielded is not None and yielded is not RUNNING:
            fix = 'write "yield from"' if isinstance(yielded, Generator) else "return a result"
            raise TypeError(f"a bare yield waits a tick, but this yielded {yielded!r}: {fix} instead")
        return RUNNING

    update.runs_steps = True  # type: ignore[attr-defined]

    def _release(self) -> None:
        if self._steps is not None:
            steps, self._steps = self._steps, None
            steps.close()


class Condition(Leaf):
    """A leaf that answers a question at once. Override `check`; set `feedback_message` to say why."""

    category = "Condition"

    def check(self) -> bool | Status:
        raise NotImplementedError(f"{self.type_name} must define check()")

    def update(self) -> Status:
        answer: object = self.check()
        if answer is True or answer is SUCCESS:
            return SUCCESS
        if isinstance(answer, Generator) or answer is RUNNING:
            raise TypeError("a condition answers at once. To wait, write an action")
        return SUCCESS if answer and not isinstance(answer, Status) else FAILURE
