from py_trees.common import Status

from missiontree.trees.context import FAILURE, SUCCESS
from missiontree.trees.leaf import Action


class AlwaysSuccess(Action):
    """Succeed at once."""

    def update(self) -> Status:
        return SUCCESS


class AlwaysFailure(Action):
    """Fail at once."""

    def update(self) -> Status:
        return FAILURE
