"""TreeNodesModel: the node descriptions that Groot2 and other projects keep in their files."""

import inspect
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args, get_origin
from xml.etree import ElementTree

from py_trees.common import Status

from missiontree.trees.conversion import kind_name, to_text
from missiontree.trees.node import Node
from missiontree.trees.ports import REQUIRED, Port
from missiontree.trees.script import Code
from missiontree.trees.xml.elements import Element

_CPP_NAMES = {float: "double", int: "int", bool: "bool", str: "std::string", Code: "std::string"}
_CPP_NAMES |= {Status: "BT::NodeStatus", object: "BT::AnyTypeAllowed"}
_CPP_INTEGERS = {"int", "long", "short", "unsigned", "size_t", "uint", "char"}


class PortModel(NamedTuple):
    direction: str
    kind: type  # `object` for a type that we cannot check
    default: str | None


@dataclass(frozen=True)
class NodeModel:
    category: str
    ports: dict[str, PortModel]


def read_models(section: Element) -> dict[str, NodeModel]:
    return {
        entry.attributes["ID"]: NodeModel(entry.tag, dict(_read_ports(entry)))
        for entry in section.children
        if "ID" in entry.attributes
    }


def _read_ports(entry: Element) -> Iterator[tuple[str, PortModel]]:
    for port in entry.children:
        name = port.attributes.get("name", "_")
        direction = port.tag.removesuffix("_port")
        if port.tag.endswith("_port") and name[:1] not in ("_", ""):
            direction = direction if direction in ("input", "output") else "inout"
            yield (
                name,
                PortModel(direction, _kind(port.attributes.get("type", "")), port.attributes.get("default")),
            )


def _kind(cpp_name: str) -> type:
    words = cpp_name.removeprefix("std::").removesuffix("_t").rstrip("0123456789").split()
    if words and "char" not in words[:1] and _CPP_INTEGERS.issuperset(words):
        return int
    return {"double": float, "float": float, "bool": bool}.get(cpp_name, object)


def model_element(node_types: Iterable[type[Node]]) -> ElementTree.Element:
    section = ElementTree.Element("TreeNodesModel")
    for node_type in node_types:
        # Groot2 wants a subtree's definition in the same project, so a ready-made one goes as an action.
        tag = "Action" if node_type.category == "SubTree" else node_type.category
        entry = ElementTree.SubElement(section, tag, ID=node_type.__name__)
        for port in node_type.ports.values():
            element = ElementTree.SubElement(entry, f"{port.direction}_port", name=port.name)
            element.set("type", _cpp_name(port.kind))
            if (default := default_text(port)) is not None:
                element.set("default", default)
            element.text = port.doc + (f" [{port.unit}]" if port.unit else "")
        if summary := summary_of(node_type):
            fields = ElementTree.SubElement(entry, "MetadataFields")
            ElementTree.SubElement(fields, "Metadata", description=summary)
    return section


def default_text(port: Port[Any]) -> str | None:
    if port.default is REQUIRED or port.default is None:
        return None
    try:
        return to_text(port.default)
    except ValueError:
        return None


def summary_of(node_type: type) -> str:
    """The first paragraph of the class's own docstring."""
    return " ".join(inspect.cleandoc(vars(node_type).get("__doc__") or "").split("\n\n")[0].split())


def _cpp_name(kind: Any) -> str:
    if get_origin(kind) is list:
        return f"std::vector<{_cpp_name(get_args(kind)[0])}>"
    return _CPP_NAMES.get(kind) or kind_name(kind)
