"""Decorators that change a finished child's result."""

from py_trees.common import Status

from missiontree.trees.context import FAILURE, SUCCESS
from missiontree.trees.parent import Decorator


class Inverter(Decorator):
    """Swap the child's success and failure."""

    def update(self) -> Status:
        status = self.branch.execute()
        if status is SUCCESS:
            child = self.children[0]
            return self.fail(child.feedback_message or f"{child.name} succeeded")
        return SUCCESS if status is FAILURE else status


class ForceSuccess(Decorator):
    """Succeed however the child ends."""

    def update(self) -> Status:
        status = self.branch.execute()
        return SUCCESS if status is FAILURE else status


class ForceFailure(Decorator):
    """Fail however the child ends."""

    def update(self) -> Status:
        status = self.branch.execute()
        return self.fail(f"forced to fail after {self.children[0].name}") if status is SUCCESS else status
