"""Nav2's sequences, in which several children run together."""

from py_trees.common import Status

from missiontree.trees.context import FAILURE, RUNNING, SKIPPED, SUCCESS
from missiontree.trees.parent import Control


class PipelineSequence(Control):
    """From Nav2: a Sequence that keeps ticking the earlier children while a later one runs."""

    def initialise(self) -> None:
        self._furthest = 0

    def update(self) -> Status:
        result = SKIPPED
        for index, branch in enumerate(self.branches):
            status = branch.execute()
            if status is FAILURE:
                return FAILURE
            if status is RUNNING and index >= self._furthest:
                self._furthest = index
                return RUNNING
            result = result if status is SKIPPED else SUCCESS
        return result


class NonblockingSequence(Control):
    """From Nav2: tick every child on every tick. Fail if any fails; succeed when all do."""

    def update(self) -> Status:
        statuses = []
        for branch in self.branches:
            statuses.append(branch.execute())
            if statuses[-1] is FAILURE:
                return FAILURE
        return next((status for status in (RUNNING, SUCCESS) if status in statuses), SKIPPED)
