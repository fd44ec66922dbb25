from py_trees.common import Status

from missiontree.trees.context import FAILURE, IDLE, RUNNING, SKIPPED, SUCCESS
from missiontree.trees.parent import Control
from missiontree.trees.ports import Input


class RoundRobin(Control):
    """From Nav2: a Fallback that starts each run at the child after the one that last finished."""

    wrap_around: Input[bool] = Input(
        bool, default=False, doc="Go round again. If false, finishing the last child gives a failure."
    )

    def _prepare(self) -> None:
        super()._prepare()
        self._position = 0

    def initialise(self) -> None:
        self._failures = 0

    def update(self) -> Status:
        skipped, count = 0, len(self.branches)
        while self._failures + skipped < count:
            status = self.branches[self._position].execute()
            if status is RUNNING:
                return RUNNING
            self._position = (self._position + 1) % count
            self._failures += status is FAILURE
            skipped += status is SKIPPED
            if self._position == 0 and not self.wrap_around:
                if status is SUCCESS:
                    return self.fail("every child has had its turn")
                break
            if status is SUCCESS:
                return SUCCESS
        self._position = 0
        return SKIPPED if skipped == count else FAILURE

    def terminate(self, new_status: Status) -> None:
        if new_status is IDLE:
            self._position = 0
