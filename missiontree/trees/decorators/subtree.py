from collections.abc import Mapping
from typing import Any

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from missiontree.trees.blackboard import Blackboard
from missiontree.trees.conversion import convert, typed_literal
from missiontree.trees.parent import Decorator
from missiontree.trees.ports import Key


class SubTree(Decorator):
    """Run another tree with a blackboard of its own. Other attributes become that blackboard's keys."""

    category = "SubTree"

    def __init__(
        self,
        child: Behaviour,
        *,
        name: str = "",
        tree_id: str = "",
        autoremap: bool = False,
        shared: bool = False,
        remap: Mapping[str, Any] | None = None,
        **keys: Any,
    ) -> None:
        """Each of `keys` and `remap` gives an inner key a value, or "{outer}" to share the parent's entry.

        `autoremap` shares all other keys too; `shared` uses the parent's blackboard itself.
        """
        self.tree_id = tree_id or name or "SubTree"
        self.remap = {**(remap or {}), **{key: value for key, value in keys.items() if key[0] != "_"}}
        self.autoremap = convert(keys.pop("_autoremap", autoremap), bool)
        self.shared = shared
        super().__init__(child, name=name, **{key: value for key, value in keys.items() if key[0] == "_"})

    @property
    def type_name(self) -> str:
        return self.tree_id

    def open_scope(self) -> Blackboard:
        if self.shared:
            return self.blackboard
        values, aliases = {}, {}
        for inner, value in self.remap.items():
            if str(value).strip() != "=" and (key := Key.in_text(value, inner)):
                aliases[inner] = key.name
            else:
                values[inner] = typed_literal(value)
        return Blackboard(values, parent=self.blackboard, aliases=aliases, autoremap=self.autoremap)

    def update(self) -> Status:
        return self.branch.execute()
