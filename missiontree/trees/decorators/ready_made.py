from abc import abstractmethod
from typing import Any

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from missiontree.trees.decorators.subtree import SubTree
from missiontree.trees.parent import Decorator
from missiontree.trees.ports import BROKEN, REQUIRED, Key


class ReadyMadeTree(SubTree):
    """A subtree that is used as a leaf is: by its own name, with typed ports, and with no child."""

    autoremap = shared = False

    def __init__(self, *unnamed: Any, name: str = "", **ports: Any) -> None:
        self.tree_id = type(self).__name__
        if unnamed:
            raise TypeError(f"{self.tree_id} takes its ports by keyword.")
        Decorator.__init__(self, self.grow(), name=name, **ports)

    @classmethod
    @abstractmethod
    def grow(cls) -> Behaviour:
        """A fresh copy of what is inside."""

    @property
    def remap(self) -> dict[str, Any]:  # type: ignore[override]
        """Every port as a key of the inner blackboard. One that is left out is empty text."""
        keys = {}
        for name, bound in self.bindings.items():
            value = self.ports[name].default if bound is BROKEN else bound
            keys[name] = (
                str(value) if isinstance(value, Key) else "" if value is None or value is REQUIRED else value
            )
        return keys

    def update(self) -> Status:
        status = self.branch.execute()
        doing = self.children[0].tip() if status is Status.RUNNING else None
        self.feedback_message = doing.feedback_message if doing else ""
        return status
