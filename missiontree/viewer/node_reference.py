"""The node reference, from the nodes' own declarations."""

import inspect
import re
from collections.abc import Iterable
from typing import Any

from missiontree.trees import Input, Node
from missiontree.trees.conversion import kind_name
from missiontree.trees.decorators.ready_made import ReadyMadeTree
from missiontree.trees.parent import Parent
from missiontree.trees.ports import REQUIRED, Port
from missiontree.trees.xml.builder import is_built_in
from missiontree.trees.xml.models import default_text, summary_of

_GROUPS = (
    "Your nodes",
    "Robot actions",
    "Robot conditions",
    "Ready-made trees",
    "Controls",
    "Decorators",
    "Leaves",
)
_BUILT_IN_GROUPS = {"Control": "Controls", "Decorator": "Decorators", "SubTree": "Decorators"}
_ROBOT_GROUPS = {"Condition": "Robot conditions", "SubTree": "Ready-made trees"}


def describe(node_type: type[Node]) -> dict[str, Any]:
    takes_children = issubclass(node_type, Parent) and not issubclass(node_type, ReadyMadeTree)
    return {
        "name": node_type.__name__,
        "category": node_type.category,
        "summary": summary_of(node_type),
        "doc": inspect.cleandoc(vars(node_type).get("__doc__") or ""),
        "children": list(getattr(node_type, "child_count", ())) if takes_children else [0, 0],
        "needs": _needs(node_type),
        "ports": [_describe_port(port) for port in node_type.ports.values()],
    }


def _needs(node_type: type[Node]) -> list[str]:
    needs = [sensor.name.lower() for sensor in getattr(node_type, "needs", ())]
    either = " or ".join(sensor.name.lower() for sensor in getattr(node_type, "_needs_one_of", ()))
    return [*needs, either] if either else needs


def grouped(node_types: Iterable[type[Node]]) -> dict[str, list[dict[str, Any]]]:
    groups: dict[str, list[dict[str, Any]]] = {name: [] for name in _GROUPS}
    for node_type in sorted(node_types, key=lambda each: each.__name__):
        if is_built_in(node_type):
            group = _BUILT_IN_GROUPS.get(node_type.category, "Leaves")
        elif node_type.__module__.startswith("missiontree."):
            group = _ROBOT_GROUPS.get(node_type.category, "Robot actions")
        else:
            group = "Your nodes"
        groups[group].append(describe(node_type))
    return {name: members for name, members in groups.items() if members}


def port_cells(port: dict[str, Any]) -> tuple[str, str, str, str]:
    """Name, type with unit, default and meaning."""
    kind = " or ".join(port["choices"]) or port["type"] + (f", {port['unit']}" if port["unit"] else "")
    default = "required" if port["required"] else port["default"] or ""
    direction = {"input": "", "output": " (out)", "inout": " (in, out)"}[port["direction"]]
    return port["name"] + direction, kind, default, port["doc"]


def as_markdown(node_types: Iterable[type[Node]]) -> str:
    lines = [
        "# Node reference",
        "",
        "Written by `missiontree nodes --markdown` from the nodes' own declarations.",
    ]
    for group, members in grouped(node_types).items():
        lines += ["", f"## {group}"]
        for node in members:
            needs = f" Needs: {', '.join(node['needs'])}." if node["needs"] else ""
            lines += ["", f"### {node['name']}", "", _escaped(node["doc"]) + needs]
            if node["ports"]:
                lines += ["", "| Port | Type | Default | Meaning |", "|---|---|---|---|"]
                lines += [f"| {' | '.join(map(_escaped, port_cells(port)))} |" for port in node["ports"]]
    return "\n".join(lines) + "\n"


def _escaped(text: str) -> str:
    return re.sub(r"[|<\[]", r"\\\g<0>", re.sub(r"(?<!\n)\n(?!\n)", " ", text))


def _describe_port(port: Port[Any]) -> dict[str, Any]:
    return {
        "name": port.name,
        "direction": port.direction,
        "type": kind_name(port.kind),
        "unit": port.unit,
        "required": port.default is REQUIRED,
        "default": default_text(port),
        "choices": list(port.choices) if isinstance(port, Input) else [],
        "limits": _limits(port) if isinstance(port, Input) else "",
        "doc": port.doc,
    }


def _limits(port: Input[Any]) -> str:
    bounds = (("more than", port.above), ("at least", port.at_least), ("at most", port.at_most))
    return ", ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
