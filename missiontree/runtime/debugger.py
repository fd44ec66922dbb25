"""What an operator does to a running tree: breakpoints, forced results, and edits to the blackboard."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from missiontree.trees import Node, Status, Tree
from missiontree.trees.blackboard import Blackboard
from missiontree.trees.ports import Input, Key

# Such as {"do": "force", "node": 3, "status": "FAILURE"}. Nodes are numbered from 0 in pre-order.
Action: TypeAlias = dict[str, Any]
TREE_ACTIONS = ("breakpoint", "force", "set")


class Debugger:
    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self.breakpoints: set[int] = set()
        self.forced: dict[int, str] = {}
        self.hit: int | None = None  # the breakpoint that the latest tick came to
        self._held: set[int] = set()

    def apply(self, action: Action) -> None:
        """Raises ValueError, with a reason for the operator."""
        index = action["node"]
        node = self._tree.behaviours[index]
        if not isinstance(node, Node):
            raise ValueError(f"{node.name} is a stock py_trees node, which cannot be steered")
        if action["do"] == "set":
            self._set(node.blackboard, action["key"], action["value"])
            return
        if action["do"] == "breakpoint":
            self.breakpoints = self.breakpoints | {index} if action["on"] else self.breakpoints - {index}
        elif action["status"]:
            self.forced = {**self.forced, index: Status[action["status"]].name}
        else:
            self.forced = {each: status for each, status in self.forced.items() if each != index}
        node.wrap("debugging", partial(self._execute, index, node))

    def _set(self, blackboard: Blackboard, key: str, value: Any) -> None:
        """A value that some port could not take is refused now, and does not end the run later."""
        place = blackboard.locate(key)
        for node in self._tree.nodes:
            for name, bound in node.bindings.items():
                port = node.ports[name]
                if (
                    isinstance(port, Input)
                    and isinstance(bound, Key)
                    and node.blackboard.locate(bound.name) == place
                ):
                    port.checked(node, value, "")
        blackboard[key] = value

    def _execute(self, index: int, node: Node, execute: Callable[[], Status]) -> Status:
        if index in self._held:
            self._held.remove(index)
        elif index in self.breakpoints and node.status is not Status.RUNNING:
            self.hit = index
            # To wait in front of the node, it must answer RUNNING. That could halt another running leaf, so
            # in that case it is ticked, and the pause comes after.
            if not any(each.status is Status.RUNNING and not each.children for each in self._tree.behaviours):
                self._held.add(index)
                return Status.RUNNING
        if index in self.forced:
            return node.impose(Status[self.forced[index]], "forced by the operator")
        return execute()


def scopes_of(tree: Tree) -> dict[Blackboard, int]:
    """Each blackboard, outermost first, with the number of the first node that uses it."""
    scopes: dict[Blackboard, int] = {}
    for index, node in enumerate(tree.behaviours):
        if isinstance(node, Node):
            scopes.setdefault(node.blackboard, index)
    return scopes
