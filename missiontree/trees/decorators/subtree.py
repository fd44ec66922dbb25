from collections.abc import Mapping
from typing import Any

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from missiontree.trees.blackboard import Blackboard
from missiontree.trees.parent import Decorator
from missiontree.trees.ports import Key


class SubTree(Decorator):
    """Run another tree with a blackboard of its own. Other attributes become that blackboard's keys."""

    def __init__(
        self,
        child: Behaviour,
        *,
        name: str = "",
        tree_id: str = "SubTree",
        remap: Mapping[str, Any] | None = None,
        autoremap: bool = False,
    ) -> None:
        """`remap` gives each inner key a value, or "{outer}" to share the parent's entry."""
        self.tree_id = tree_id
        self.remap = dict(remap or {})
        self.autoremap = autoremap
        super().__init__(child, name=name)

    @property
    def type_name(self) -> str:
        return self.tree_id

    def open_scope(self) -> Blackboard:
        keys = {inner: Key.in_text(value, inner) for inner, value in self.remap.items()}
        return Blackboard(
            {inner: self.remap[inner] for inner, key in keys.items() if key is None},
            parent=self.blackboard,
            aliases={inner: key.name for inner, key in keys.items() if key},
            autoremap=self.autoremap,
        )

    def update(self) -> Status:
        return self.branch.execute()
