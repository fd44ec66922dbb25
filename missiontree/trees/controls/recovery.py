from py_trees.common import Status

from missiontree.trees.context import FAILURE, RUNNING, SUCCESS
from missiontree.trees.parent import Control
from missiontree.trees.ports import Input


class RecoveryNode(Control):
    """From Nav2: run the first child; when it fails, run the second as a remedy and try the first again."""

    child_count = (2, 2)
    number_of_retries: Input[int] = Input(int, default=1, at_least=0, doc="How often the remedy may run.")

    def initialise(self) -> None:
        self._retries = 0
        self._recovering = False

    def update(self) -> Status:
        task, remedy = self.branches
        while True:
            if not self._recovering:
                status = task.execute()
                if status is not FAILURE or self._retries >= self.number_of_retries:
                    return status
                task.reset()
                self._recovering = True
            status = remedy.execute()
            if status is RUNNING:
                return RUNNING
            if status is not SUCCESS:
                # The task's trouble is what the user needs to hear about, more than the remedy's.
                self.context.cause = task.cause
                return FAILURE
            remedy.reset()
            self._recovering = False
            self._retries += 1
