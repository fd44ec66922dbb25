from collections.abc import Mapping
from typing import Any


class Blackboard:
    """The values that a tree's nodes share. Each subtree has a scope of its own.

    A key is looked for in this order: "@key" in the outermost scope, an entry of this scope, an alias
    of a parent's key, and with `autoremap` the parent's key of the same name unless it starts with "_".
    """

    def __init__(
        self,
        values: Mapping[str, Any] | None = None,
        *,
        parent: "Blackboard | None" = None,
        aliases: Mapping[str, str] | None = None,
        autoremap: bool = False,
    ) -> None:
        self._values = dict(values or {})
        self._parent = parent
        self._root: Blackboard = parent._root if parent else self
        self._aliases = dict(aliases or {})
        self._autoremap = autoremap

    def locate(self, key: str) -> "tuple[Blackboard, str]":
        """The scope that holds the key, or would hold it, and its name there."""
        scope = self
        while True:
            if key.startswith("@"):
                return self._root, key[1:]
            if key in scope._values or scope._parent is None:
                return scope, key
            if key in scope._aliases:
                key = scope._aliases[key]
            elif not scope._autoremap or key.startswith("_"):
                return scope, key
            scope = scope._parent

    def __getitem__(self, key: str) -> Any:
        scope, name = self.locate(key)
        return scope._values[name]

    def __setitem__(self, key: str, value: Any) -> None:
        scope, name = self.locate(key)
        scope._values[name] = value

    def __contains__(self, key: str) -> bool:
        scope, name = self.locate(key)
        return name in scope._values

    def local_values(self) -> dict[str, Any]:
        """A copy of this scope's own entries."""
        return dict(self._values)
