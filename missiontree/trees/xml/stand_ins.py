"""Stand-ins for other projects' nodes, and for ours where a mistake stops them from being built."""

from collections.abc import Iterable
from typing import Any

from missiontree.errors import Problems, quoted, suggest
from missiontree.trees.context import SUCCESS
from missiontree.trees.controls.sequence import InOrder
from missiontree.trees.conversion import convert
from missiontree.trees.ports import InOut, Input, Key, Port
from missiontree.trees.xml.elements import Element
from missiontree.trees.xml.models import NodeModel

_CHILDREN = {"Action": (0, 0), "Condition": (0, 0), "Decorator": (1, 1), "Control": (1, 65_535)}


class StandIn(InOrder):
    """Succeeds at once if it is a leaf, and otherwise runs its children as a Sequence."""

    child_count = (0, None)

    def initialise(self) -> None:
        super().initialise()
        if not self.children:
            self._result = SUCCESS


def stand_in_type(name: str, ports: Iterable[str], children: int, model: NodeModel | None) -> type[StandIn]:
    """A port with no model might be written, so it is taken as two-way."""
    category = model.category if model else ("Action", "Decorator", "Control")[min(children, 2)]
    node_type: type[StandIn] = type(name, (StandIn,), {"category": category})
    for port_name in ports:
        is_input = model and port_name in model.ports and model.ports[port_name].direction == "input"
        port: Port[Any] = (Input if is_input else InOut)(object, default=None)
        port.name, node_type.ports[port_name] = port_name, port
    return node_type


def compare_with_model(
    element: Element, name: str, ports: dict[str, str], model: NodeModel, problems: Problems
) -> None:
    """Only warnings, since models are kept by hand and often lag behind the code."""
    fewest, most = _CHILDREN.get(model.category, (0, 65_535))
    if not fewest <= len(element.children) <= most:
        message = f"{name} is modelled as <{model.category}>, but has {len(element.children)} children."
        problems.warn(message, element.location)
    for port, text in ports.items():
        if port not in model.ports:
            hint = suggest(port, model.ports, "Its ports")
            problems.warn(f"The model of {name} has no port {quoted(port)}. {hint}", element.location)
        elif text and not Key.in_text(text, port):
            try:
                if model.ports[port].direction == "output":
                    raise ValueError("an output needs a {key}")
                convert(text, model.ports[port].kind)
            except ValueError as error:
                message = f'By its model, {name} cannot take {quoted(text)} for "{port}": {error}.'
                problems.warn(message, element.location)
