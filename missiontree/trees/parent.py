"""Nodes with children, which may be ours or stock py_trees behaviours."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import field
from typing import TYPE_CHECKING, Any, ClassVar

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from missiontree.trees.node import FAILURE, IDLE, RUNNING, Failure, Node, NodeError, Visit


class StockBranch:
    """Lets one of our parents run a stock py_trees behaviour as it runs a Node."""

    def __init__(self, behaviour: Behaviour, parent: Node) -> None:
        self._behaviour = behaviour
        self._parent = parent
        self.failure: Failure | None = None

    @property
    def status(self) -> Status:
        return self._behaviour.status

    def execute(self) -> Status:
        behaviour, context = self._behaviour, self._parent.context
        cause = behaviour
        try:
            for node in behaviour.tick():
                if node.status is FAILURE and not node.children:
                    cause = node
                if context.visits is not None:
                    context.visits.append(Visit(node, node.status, time.perf_counter()))
        except NodeError:
            raise
        except Exception as error:
            raise NodeError(behaviour.name, error) from error
        if behaviour.status is FAILURE:
            own = cause.failure if isinstance(cause, Node) else None
            self.failure = own or Failure(cause.name, cause.feedback_message or f"{cause.name} failed")
            context.last_failure = self.failure
        return behaviour.status

    def reset(self) -> None:
        if self._behaviour.status is RUNNING:
            self._behaviour.stop(IDLE)
        self._behaviour.status = IDLE


class Parent(Node):
    """Ticks its `branches` with `execute()`. They are all reset when it finishes or is halted."""

    child_count: ClassVar[tuple[int, int | None]] = (1, None)  # fewest and most

    def __init__(self, children: Iterable[Behaviour], *, name: str = "", **ports: Any) -> None:
        super().__init__(name=name, **ports)
        self.children = list(children)
        self.check_child_count(len(self.children))
        for child in self.children:
            if not isinstance(child, Behaviour):
                raise TypeError(f"{self.type_name} needs nodes as children, not {child!r}.")
            if child.parent is not None:
                raise ValueError(f'"{child.name}" is already in a tree. Make a new node for each place.')
            child.parent = self
        self.branches = [
            child if isinstance(child, Node) else StockBranch(child, self) for child in self.children
        ]

    @classmethod
    def check_child_count(cls, count: int) -> None:
        fewest, most = cls.child_count
        if count < fewest or (most is not None and count > most):
            wanted = (
                f"exactly {most}"
                if most == fewest
                else f"{fewest} to {most}"
                if most
                else f"{fewest} or more"
            )
            fix = " Wrap them in a Sequence." if count > fewest else ""
            noun = "child" if most == 1 else "children"
            raise ValueError(f"{cls.__name__} takes {wanted} {noun}, but has {count}.{fix}")

    def tip(self) -> Behaviour | None:
        running = next((child for child in self.children if child.status is RUNNING), None)
        return running.tip() if running else super().tip()

    def _release(self) -> None:
        for branch in self.branches:
            branch.reset()

    def _cause_of_failure(self) -> Failure:
        return self.context.last_failure or super()._cause_of_failure()


class Control(Parent):
    """A parent that decides which of its children run."""

    if TYPE_CHECKING:  # makes the children the constructor's first argument
        children: Sequence[Behaviour] = field(kw_only=False)  # type: ignore[assignment]


class Decorator(Parent):
    """A parent of one child, `branch`."""

    child_count = (1, 1)
    if TYPE_CHECKING:
        child: Behaviour = field(kw_only=False)

    def __init__(self, child: Behaviour, *, name: str = "", **ports: Any) -> None:
        super().__init__([child], name=name, **ports)
        self.branch = self.branches[0]
