from py_trees.common import Status

from missiontree.trees.context import FAILURE, IDLE, RUNNING, SKIPPED, SUCCESS
from missiontree.trees.parent import Control
from missiontree.trees.ports import Input


class TryCatch(Control):
    """Run all but the last child as a Sequence. If one fails, run the last to clean up, and then fail."""

    child_count = (2, None)
    catch_on_halt: Input[bool] = Input(bool, default=False, doc="Also tick the last child once on a halt.")

    def initialise(self) -> None:
        self._position = 0
        self._result = SKIPPED

    def update(self) -> Status:
        while self._result is not FAILURE:
            if self._position == len(self.branches) - 1:
                return self._result
            status = self.branches[self._position].execute()
            if status is RUNNING:
                return RUNNING
            self._result = self._result if status is SKIPPED else status
            self._position += status is SUCCESS or status is SKIPPED
        if self.branches[-1].execute() is RUNNING:
            return RUNNING
        self.context.cause = self.branches[self._position].cause
        return FAILURE

    def terminate(self, new_status: Status) -> None:
        was_trying = self._result is not FAILURE and self._position < len(self.branches) - 1
        if new_status is IDLE and was_trying and self.catch_on_halt:
            self.branches[-1].execute()
            self.branches[-1].reset()
