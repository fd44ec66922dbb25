"""Nodes with children, which may be ours or stock py_trees behaviours."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import field
from typing import TYPE_CHECKING, Any, ClassVar

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from missiontree.trees.context import FAILURE, IDLE, RUNNING, Cause, NodeError
from missiontree.trees.node import Node


class StockBranch:
    """Lets one of our nodes run a stock py_trees behaviour as it runs a Node."""

    def __init__(self, behaviour: Behaviour, parent: Node) -> None:
        self._behaviour = behaviour
        self._parent = parent
        self.status = self.outcome = IDLE
        self.cause: Cause | None = None

    def execute(self) -> Status:
        behaviour, context = self._behaviour, self._parent.context
        self.status = RUNNING  # so that it is halted if it raises
        try:
            for node in behaviour.tick():
                if context.visits is not None:
                    context.visits.append((node, node.status))
        except NodeError:
            raise
        except (Exception, SystemExit) as error:
            raise NodeError(behaviour.name, error) from error
        self.status = self.outcome = behaviour.status
        if self.status is IDLE:
            raise NodeError(behaviour.name, TypeError("update() must return SUCCESS, FAILURE or RUNNING"))
        if self.status is FAILURE:
            origin = behaviour
            while not isinstance(origin, Node) and (
                failed := [c for c in origin.children if c.status is FAILURE]
            ):
                origin = failed[-1]
            self.cause = context.cause = getattr(origin, "cause", None) or (origin, origin.feedback_message)
        return self.status

    def reset(self) -> None:
        was_running, self.status = self.status is RUNNING, IDLE
        if was_running:
            self._behaviour.stop(IDLE)


class Parent(Node):
    """Ticks its `branches` with `execute()`. They are all reset when it finishes or is halted."""

    child_count: ClassVar[tuple[int, int | None]] = (1, None)  # fewest and most

    def __init__(self, children: Iterable[Behaviour], *more: Any, name: str = "", **ports: Any) -> None:
        super().__init__(name=name, **ports)
        if more or not isinstance(children, Iterable):
            raise TypeError(f"{self.type_name} takes its children as a list: {self.type_name}([a, b]).")
        self.children = list(children)
        self.check_child_count(len(self.children))
        # A node may be wrapped anew, as when a notebook's cell is run again, but one tree holds it only once.
        self._has_reused = False
        self.branches = [self._adopt(child) for child in self.children]
        for node, places in Counter(self.iterate() if self._has_reused else ()).items():
            if places > 1:
                raise ValueError(f'"{node.name}" is already in a tree. Make a new node for each place.')

    @classmethod
    def check_child_count(cls, count: int) -> None:
        fewest, most = cls.child_count
        if count < fewest or (most is not None and count > most):
            wanted = f"{fewest} or more" if most is None else f"{fewest} to {most}"
            wanted = f"exactly {most}" if most == fewest else wanted
            fix = "Group them with a Sequence." if count > fewest else f"Add {fewest - count}."
            noun = "child" if most == 1 else "children"
            raise ValueError(f"{cls.__name__} takes {wanted} {noun}, but has {count}. {fix}")

    def replace_child(self, child: Behaviour, replacement: Behaviour) -> None:
        index = self.children.index(child)
        self.branches[index].reset()
        self.children[index], self.branches[index] = replacement, self._adopt(replacement)
        child.parent = None

    def tip(self) -> Behaviour | None:
        running = next((child for child in self.children if child.status is RUNNING), None)
        return running.tip() if running else super().tip()

    def _adopt(self, child: Behaviour) -> Node | StockBranch:
        if not isinstance(child, Behaviour):
            fix = f" Call it: {child.__name__}()." if isinstance(child, type) else ""
            raise TypeError(f"{self.type_name} needs nodes as children, not {child!r}.{fix}")
        if not hasattr(child, "parent"):
            raise TypeError(
                f"{type(child).__name__}.__init__ must call super().__init__(name=name, **ports)."
            )
        if child.parent is not None and child.status is RUNNING:
            raise ValueError(f'"{child.name}" is already in a tree that is running. Stop that first.')
        self._has_reused |= child.parent is not None or getattr(child, "_has_reused", False)
        child.parent = self
        return child if isinstance(child, Node) else StockBranch(child, self)

    def _prepare(self) -> None:
        super()._prepare()
        for child in self.children[: len(self.branches)]:  # another tree may have wrapped it since
            child.parent = self
        for child in self.children[len(self.branches) :]:  # appended after construction
            self.branches.append(self._adopt(child))

    def _release(self) -> None:
        for branch in self.branches:
            if branch.status is RUNNING:
                branch.reset()
            else:
                branch.status = IDLE

    def _note_result(self, status: Status) -> None:
        """A failure keeps the cause that this node or a child has just given."""
        cause = self.context.cause
        if status is FAILURE and cause and (cause[0] is self or any(b.cause is cause for b in self.branches)):
            self.cause = cause
        else:
            super()._note_result(status)


class Control(Parent):
    """A parent that decides which of its children run."""

    category = "Control"
    if TYPE_CHECKING:  # makes the children the constructor's first argument
        children: Sequence[Behaviour] = field(kw_only=False)  # type: ignore[assignment]


class Decorator(Parent):
    """A parent of one child, `branch`."""

    category = "Decorator"
    child_count = (1, 1)
    if TYPE_CHECKING:
        child: Behaviour = field(kw_only=False)

    def __init__(self, child: Behaviour, *, name: str = "", **ports: Any) -> None:
        super().__init__([child], name=name, **ports)

    @property
    def branch(self) -> Node | StockBranch:
        return self.branches[0]
