from py_trees.common import Status

from missiontree.trees.parent import Decorator
from missiontree.trees.ports import Input


class Timeout(Decorator):
    """Halt the child and fail if it is still running after `msec`."""

    msec: Input[int] = Input(int, at_least=0, unit="ms", doc="Time allowed; 0 is no limit.")

    def initialise(self) -> None:
        self._started = self.context.now()

    def update(self) -> Status:
        limit = self.msec / 1000
        if limit and round(self.context.now() - self._started, 9) >= limit:
            slow = self.tip() or self
            doing = f" ({slow.feedback_message})" if slow.feedback_message else ""
            return self.fail(f"{slow.name} timed out after {limit:g} s{doing}")
        return self.branch.execute()
