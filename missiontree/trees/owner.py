"""What ports and scripts need of the node that they belong to."""

from collections.abc import Mapping
from typing import Any, Protocol

from missiontree.trees.blackboard import Blackboard


class Shared(Protocol):
    enums: Mapping[str, int]
    kept: dict[object, Any]


class Owner(Protocol):
    bindings: dict[str, Any]
    published: dict[str, Any]
    blackboard: Blackboard
    node_path: str

    @property
    def type_name(self) -> str: ...

    @property
    def context(self) -> Shared: ...

    def set_port(self, name: str, value: Any) -> None: ...
