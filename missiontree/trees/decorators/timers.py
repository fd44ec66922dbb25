"""Decorators that watch the tree's clock."""

from py_trees.common import Status

from missiontree.trees.context import IDLE, RUNNING, SUCCESS
from missiontree.trees.parent import Decorator
from missiontree.trees.ports import Input


class Timeout(Decorator):
    """Halt the child and fail if it is still running after `msec`."""

    msec: Input[int] = Input(int, at_least=0, unit="ms", doc="Time allowed; 0 is no limit.")

    def initialise(self) -> None:
        self._started = self.context.now()

    def update(self) -> Status:
        limit = self.msec / 1000
        if limit and self.branch.status is RUNNING and self.context.has_passed(limit, self._started):
            slow = self.tip() or self
            doing = f" ({slow.name}: {slow.feedback_message})" if slow.feedback_message else ""
            return self.fail(f"{self.children[0].name} timed out after {limit:g} s{doing}")
        return self.branch.execute()


class Delay(Decorator):
    """Wait, then run the child."""

    delay_msec: Input[int] = Input(int, at_least=0, unit="ms", doc="How long to wait.")

    def initialise(self) -> None:
        self._started, self._delay = self.context.now(), self.delay_msec / 1000

    def update(self) -> Status:
        return self.branch.execute() if self.context.has_passed(self._delay, self._started) else RUNNING


class RateController(Decorator):
    """From Nav2: under a PipelineSequence, start the child again at most `hz` times a second."""

    hz: Input[float] = Input(float, default=10.0, above=0, unit="Hz", doc="How often.")

    def initialise(self) -> None:
        if self.status is IDLE:  # and not merely ticked again after finishing
            self._since = self.context.now()
            self._is_first = True

    def update(self) -> Status:
        due = self._is_first or self.context.has_passed(1 / self.hz, self._since)
        if not due and self.branch.status is not RUNNING:
            return RUNNING
        self._is_first = False
        status = self.branch.execute()
        if status is SUCCESS:
            self._since = self.context.now()
        return status
