import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from missiontree.trees.blackboard import Blackboard
from missiontree.trees.controls.sequence import Sequence
from missiontree.trees.decorators.subtree import SubTree
from missiontree.trees.node import RUNNING, Context, Failure, Node


class Tree:
    """A root node joined to its blackboard, its clock, and the services that its leaves act on."""

    def __init__(
        self,
        root: Behaviour,
        values: Mapping[str, Any] | None = None,
        *,
        now: Callable[[], float] = time.monotonic,
        services: Iterable[object] = (),
    ) -> None:
        self.root = root if isinstance(root, Node) else Sequence([root], name=root.name)
        self.blackboard = Blackboard(values)
        self.context = Context(now, {type(service): service for service in services})
        self.nodes: list[Node] = []  # in pre-order
        self._attach()

    @property
    def failure(self) -> Failure | None:
        """Why the root last failed."""
        return self.root.failure

    def tick(self) -> Status:
        """Tick once. After a result other than RUNNING, the next tick starts over."""
        status = self.root.execute()
        if status is not RUNNING:
            self.root.reset()
        return status

    def halt(self) -> None:
        """Halt every running node, even if one of them raises on the way; then raise the first error."""
        errors = []
        for node in (self.root, *self.nodes):
            try:
                node.reset()
            except Exception as error:
                errors.append(error)
        if errors:
            raise errors[0]

    def _attach(self) -> None:
        pending: list[tuple[Behaviour, Blackboard, str]] = [(self.root, self.blackboard, "")]
        uid = 0
        while pending:
            node, blackboard, prefix = pending.pop()
            uid += 1
            if isinstance(node, Node):
                self.nodes.append(node)
                node.uid, node.context, node.blackboard = uid, self.context, blackboard
                node.node_path = prefix + (
                    f"{node.name}::{uid}" if node.name == node.type_name else node.name
                )
            if isinstance(node, SubTree):
                blackboard, prefix = node.open_scope(), node.node_path + "/"
            pending.extend((child, blackboard, prefix) for child in reversed(node.children))
