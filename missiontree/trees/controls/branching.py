"""Controls whose first child is a question that picks one of the others."""

from py_trees.common import Status

from missiontree.trees.context import FAILURE, RUNNING, SKIPPED, SUCCESS
from missiontree.trees.parent import Control
from missiontree.trees.ports import PortError


class Branching(Control):
    child_count = (2, 3)

    def _ask(self) -> Status:
        answer = self.branches[0].execute()
        if answer is SKIPPED:
            raise PortError(f"The condition of {self.type_name} was skipped, so no branch can be chosen.")
        return answer

    def _follow(self, answer: Status) -> Status:
        if answer is RUNNING or (answer is FAILURE and len(self.branches) == 2):
            return answer
        chosen = self.branches[1 if answer is SUCCESS else 2]
        for other in self.branches[1:]:
            if other is not chosen:
                other.reset()
        return chosen.execute()


class IfThenElse(Branching):
    """Ask the first child once. Run the second if it succeeded, else the third; with no third, fail."""

    def initialise(self) -> None:
        self._answer = RUNNING

    def update(self) -> Status:
        if self._answer is RUNNING:
            self._answer = self._ask()
        return self._follow(self._answer)


class WhileDoElse(Branching):
    """An IfThenElse that asks on every tick, and halts a branch when the answer changes."""

    def update(self) -> Status:
        return self._follow(self._ask())
