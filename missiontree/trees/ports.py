"""Ports: a node's inputs and outputs, declared once as class attributes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, overload

from missiontree.errors import quoted
from missiontree.trees.conversion import convert

if TYPE_CHECKING:
    from missiontree.trees.node import Node

T = TypeVar("T")
REQUIRED: Any = object()


class PortError(ValueError):
    """A port is unknown, unset, or has a value that it cannot take."""


@dataclass(frozen=True)
class Key:
    """A port's link to a blackboard entry, written "{name}"."""

    name: str

    @classmethod
    def in_text(cls, value: object, port_name: str) -> "Key | None":
        """The key that a port's text refers to, or None if it is a literal."""
        text = value.strip() if isinstance(value, str) else ""
        if text in ("{=}", "="):
            return cls(port_name)
        if text.startswith("{") and text.endswith("}") and text[1:-1].strip():
            return cls(text[1:-1].strip())
        return None

    def __str__(self) -> str:
        return f"{{{self.name}}}"


class Port(Generic[T]):
    def __init__(self, kind: type[Any], default: Any, unit: str, doc: str) -> None:
        self.kind = kind
        self.default = default
        self.unit = unit
        self.doc = doc
        self.name = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def bind(self, node: "Node", value: Any) -> Any:
        """What the node keeps for a value given in XML or as a keyword: a Key or a checked literal."""
        raise NotImplementedError


class Input(Port[T]):
    """A value that the node reads as an attribute, converted to `kind` and checked against its limits.

    With no default the port must be given. With a default of None it may be left out.
    """

    def __init__(
        self,
        kind: type[T],
        *,
        default: T | str | None = REQUIRED,
        unit: str = "",
        doc: str = "",
        above: float | None = None,
        at_least: float | None = None,
        choices: Sequence[str] = (),
    ) -> None:
        super().__init__(kind, default, unit, doc)
        self.above = above
        self.at_least = at_least
        self.choices = tuple(choices)

    def bind(self, node: "Node", value: Any) -> Any:
        value = self.default if value is None else value
        if value is REQUIRED or value is None:
            return value
        return Key.in_text(value, self.name) or self._checked(node, value, "")

    @overload
    def __get__(self, node: None, owner: type) -> Self: ...
    @overload
    def __get__(self, node: "Node", owner: type) -> T: ...
    def __get__(self, node: "Node | None", owner: type) -> Any:
        if node is None:
            return self
        bound = node.bindings[self.name]
        if bound is REQUIRED:
            raise PortError(f'{node.type_name} needs the port "{self.name}". {self.doc}'.strip())
        if not isinstance(bound, Key):
            return bound
        if bound.name not in node.blackboard:
            raise PortError(f'{node.type_name} reads its port "{self.name}" from {bound}, which is not set.')
        return self._checked(node, node.blackboard[bound.name], f" from {bound}")

    def __set__(self, node: "Node", value: T | str) -> None:
        node.bindings[self.name] = self.bind(node, value)

    def _checked(self, node: "Node", value: Any, origin: str) -> Any:
        try:
            return self._within_limits(convert(value, self.kind))
        except ValueError as error:
            message = f'{node.type_name} cannot take {quoted(value)}{origin} for "{self.name}": {error}'
            raise PortError(message if message.endswith((".", "?")) else message + ".") from None

    def _within_limits(self, value: Any) -> Any:
        if self.choices:
            for choice in self.choices:
                if choice.lower() == value.strip().lower():
                    return choice
            raise ValueError("expected " + " or ".join(self.choices))
        if self.above is not None and value <= self.above:
            raise ValueError(f"expected more than {self.above:g}")
        if self.at_least is not None and value < self.at_least:
            raise ValueError(f"expected at least {self.at_least:g}")
        return value


class Output(Port[T]):
    """A value that the node publishes by assigning to the attribute. Unconnected, it goes nowhere."""

    def __init__(self, kind: type[T], *, default: str | None = None, unit: str = "", doc: str = "") -> None:
        super().__init__(kind, default, unit, doc)

    def bind(self, node: "Node", value: Any) -> Key | None:
        value = self.default if value is None else value
        key = Key.in_text(value, self.name)
        if key is None and value is not None:
            raise PortError(
                f'{node.type_name} writes its port "{self.name}", so it needs a blackboard key in braces, '
                f'such as "{{{self.name}}}", not {quoted(value)}.'
            )
        return key

    def __get__(self, node: "Node | None", owner: type) -> Self:
        return self

    def __set__(self, node: "Node", value: T | str) -> None:
        if key := node.bindings[self.name]:
            node.blackboard[key.name] = value
