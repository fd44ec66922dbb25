import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from missiontree.trees.blackboard import Blackboard
from missiontree.trees.context import RUNNING, Context, Failure, NodeError, path_of
from missiontree.trees.controls.sequence import Sequence
from missiontree.trees.diagram import top_down_svg
from missiontree.trees.node import Node


class Tree:
    """A root node joined to its blackboard, its clock, and the services that its leaves act on."""

    def __init__(
        self,
        root: Behaviour,
        values: Mapping[str, Any] | None = None,
        *,
        now: Callable[[], float] = time.monotonic,
        services: Iterable[object] = (),
        enums: Mapping[str, int] | None = None,
    ) -> None:
        if not isinstance(root, Node):
            root = root.parent if isinstance(root.parent, _Holder) else _Holder([root], name=root.name)
        self.root: Node = root
        self.blackboard = Blackboard({**root.preset.values, **(values or {})}, now=now)
        self.context = Context(
            now, {type(each): each for each in services}, {**root.preset.enums, **(enums or {})}
        )
        self.behaviours = root.attach(self.context, self.blackboard)  # in pre-order, stock ones too
        self.nodes = [node for node in self.behaviours if isinstance(node, Node)]
        self._is_set_up = False

    @property
    def failure(self) -> Failure | None:
        """Why the root last failed."""
        return self.root.failure

    def setup(self) -> None:
        """Call every behaviour's `setup`, where slow preparation belongs. Else the first tick does."""
        self._is_set_up = True
        self._call_each("setup", self.behaviours)

    def tick(self) -> Status:
        """Tick once. After a result other than RUNNING, the next tick starts over."""
        if not self._is_set_up:
            self.setup()
        status = self.root.execute()
        if status is not RUNNING:
            self.root.reset()
        return status

    def halt(self) -> None:
        """Halt every running node, even if one of them raises on the way; then raise the first error."""
        self._call_each("reset", self.nodes)

    def close(self) -> None:
        """Halt the tree and call every behaviour's `shutdown`."""
        try:
            self.halt()
        finally:
            if self._is_set_up:
                self._is_set_up = False
                self._call_each("shutdown", self.behaviours)

    def _repr_svg_(self) -> str:
        return top_down_svg(self.root, with_outcomes=True)

    @staticmethod
    def _call_each(method: str, nodes: Iterable[Behaviour]) -> None:
        errors: list[tuple[Behaviour, BaseException]] = []
        for node in nodes:
            try:
                getattr(node, method)()
            except (Exception, SystemExit) as error:
                errors.append((node, error))
        if errors:
            node, first = errors[0]
            if isinstance(first, NodeError):
                raise first
            raise NodeError(path_of(node), first) from first


class _Holder(Sequence):
    """Stands above a stock root."""

    type_name = "Sequence"
