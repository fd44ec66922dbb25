import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


class Stamp(NamedTuple):
    """When an entry was last written: by a count of the tree's writes, and by the tree's clock."""

    count: int  # type: ignore[assignment]
    time: float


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
        now: Callable[[], float] = time.monotonic,
    ) -> None:
        self._values: dict[str, Any] = {}
        self._stamps: dict[str, Stamp] = {}
        self._parent = parent
        self._root: Blackboard = parent._root if parent else self
        self._aliases = dict(aliases or {})
        self._autoremap = autoremap
        self._now = now
        self.writes = 0  # in the outermost scope, a count of all changes
        for key, value in (values or {}).items():
            self._write(key, value)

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
        scope._write(name, value)

    def __contains__(self, key: str) -> bool:
        scope, name = self.locate(key)
        return name in scope._values

    def get(self, key: str, default: Any = None) -> Any:
        scope, name = self.locate(key)
        return scope._values.get(name, default)

    def stamp(self, key: str) -> Stamp | None:
        scope, name = self.locate(key)
        return scope._stamps.get(name)

    def discard(self, key: str) -> None:
        """Remove this scope's own entry, if it has one."""
        self._root.writes += 1
        self._values.pop(key, None)
        self._stamps.pop(key, None)

    def local_values(self) -> dict[str, Any]:
        """A copy of this scope's own entries."""
        return dict(self._values)

    def _write(self, name: str, value: Any) -> None:
        self._root.writes += 1
        self._values[name] = value
        self._stamps[name] = Stamp(self._root.writes, self._root._now())
