"""Format 3's comparisons, which scripts have replaced."""

from py_trees.common import Status

from missiontree.trees.context import FAILURE
from missiontree.trees.parent import Decorator
from missiontree.trees.ports import Input, PortError
from missiontree.trees.script.values import compare


class _BlackboardCheck(Decorator):
    return_on_mismatch: Input[Status] = Input(Status, default=FAILURE, doc="The result when they differ.")

    def update(self) -> Status:
        try:
            first, second = (getattr(self, port) for port in ("value_A", "value_B"))
        except PortError as error:
            self.feedback_message = str(error)
        else:
            if compare("==", first, second):
                return self.branch.execute()
            self.feedback_message = f"{first} is not {second}"
        self.branch.reset()
        return self.return_on_mismatch


class BlackboardCheckInt(_BlackboardCheck):
    """From format 3: run the child while two whole numbers are equal."""

    value_A: Input[int] = Input(int)
    value_B: Input[int] = Input(int)


class BlackboardCheckDouble(_BlackboardCheck):
    """From format 3: run the child while two numbers are equal."""

    value_A: Input[float] = Input(float)
    value_B: Input[float] = Input(float)


class BlackboardCheckString(_BlackboardCheck):
    """From format 3: run the child while two texts are equal."""

    value_A: Input[str] = Input(str)
    value_B: Input[str] = Input(str)


class BlackboardCheckBool(_BlackboardCheck):
    """From format 3: run the child while two truth values are equal."""

    value_A: Input[bool] = Input(bool)
    value_B: Input[bool] = Input(bool)
