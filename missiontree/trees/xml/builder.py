"""A document's elements to nodes."""

from collections.abc import Mapping
from typing import Any

from missiontree.errors import quoted, suggest
from missiontree.trees.conversion import convert
from missiontree.trees.decorators.subtree import SubTree
from missiontree.trees.node import Node
from missiontree.trees.parent import Decorator, Parent
from missiontree.trees.xml.document import Document
from missiontree.trees.xml.elements import MAX_LEVELS, MAX_NODES, Element

NodeTypes = Mapping[str, type[Node]]

_EXPLICIT_TAGS = ("Action", "Condition", "Control", "Decorator")
_SCRIPT_ATTRIBUTES = {
    *("_failureIf", "_successIf", "_skipIf", "_while"),
    *("_onSuccess", "_onFailure", "_onHalted", "_post"),
}


def build_tree(document: Document, tree_id: str, node_types: NodeTypes) -> Node:
    """A fresh copy of one of the document's trees, with its subtrees expanded."""
    top = document.find(tree_id, document.root)
    _measure(document, top, [tree_id], 1, {})
    return _build(document, top, node_types)


def _measure(
    document: Document, element: Element, chain: list[str], level: int, sizes: dict[str, tuple[int, int]]
) -> tuple[int, int]:
    """Node count and height after expansion, found without expanding, so that excess is refused quickly."""
    count = height = 0
    if level <= MAX_LEVELS and element.tag == "SubTree":
        tree_id = _required_id(element)
        if tree_id in chain:
            raise element.error("The subtrees form a cycle: " + " -> ".join([*chain, tree_id]))
        if tree_id not in sizes:
            top = document.find(tree_id, element)
            sizes[tree_id] = _measure(document, top, [*chain, tree_id], level + 1, sizes)
        count, height = sizes[tree_id]
    elif level <= MAX_LEVELS:
        for child in element.children:
            child_count, child_height = _measure(document, child, chain, level + 1, sizes)
            count, height = count + child_count, max(height, child_height)
    if level + height > MAX_LEVELS:
        raise element.error(f"A tree may nest at most {MAX_LEVELS} levels deep, counting its subtrees.")
    if count >= MAX_NODES:
        raise element.error(f"A tree may have at most {MAX_NODES:,} nodes once its subtrees are expanded.")
    return count + 1, height + 1


def _build(document: Document, element: Element, node_types: NodeTypes) -> Node:
    for attribute in _SCRIPT_ATTRIBUTES & element.attributes.keys():
        raise element.error(f"Scripts such as {attribute} are not supported. Use a condition node instead.")
    try:
        if element.tag == "SubTree":
            child = _build(document, document.find(_required_id(element), element), node_types)
            node: Node = _make_subtree(document, element, child)
        else:
            node_type = _node_type(document, element, node_types)
            children = [_build(document, child, node_types) for child in element.children]
            node = _make_node(node_type, element, children)
    except ValueError as error:
        raise element.error(str(error)) from None
    node.location = element.location
    return node


def _required_id(element: Element) -> str:
    if not element.attributes.get("ID"):
        raise element.error(f'<{element.tag}> needs ID="NAME".')
    return element.attributes["ID"]


def _node_type(document: Document, element: Element, node_types: NodeTypes) -> type[Node]:
    explicit = element.tag in _EXPLICIT_TAGS
    name = _required_id(element) if explicit else element.tag
    if name not in node_types or name == "SubTree":
        hint = (
            f'Write <SubTree ID="{name}"/>.' if name in document.trees else suggest(name, node_types, "Nodes")
        )
        raise element.error(f"There is no node {quoted(name)}. {hint}")
    if not explicit and "ID" in element.attributes:
        raise element.error(f'<{name}> cannot have an ID. To label it, use name="...".')
    return node_types[name]


def _port_attributes(element: Element) -> dict[str, Any]:
    return {
        key: text for key, text in element.attributes.items() if key not in ("ID", "name") and key[0] != "_"
    }


def _make_node(node_type: type[Node], element: Element, children: list[Node]) -> Node:
    ports = _port_attributes(element)
    node_type.check_port_names(ports)
    make: Any = node_type
    name = element.attributes.get("name", "")
    if issubclass(node_type, Parent):
        node_type.check_child_count(len(children))
        node: Node = make(children[0] if issubclass(node_type, Decorator) else children, name=name, **ports)
    elif children:
        raise ValueError(f'{node_type.__name__} is a leaf and takes no children. End its tag with "/>".')
    else:
        node = make(name=name, **ports)
    return node


def _make_subtree(document: Document, element: Element, child: Node) -> SubTree:
    if element.children:
        raise ValueError('SubTree takes no children. End its tag with "/>".')
    tree_id, remap = element.attributes["ID"], _port_attributes(element)
    try:
        autoremap = convert(element.attributes.get("_autoremap", "false"), bool)
    except ValueError:
        raise ValueError("_autoremap must be true or false.") from None
    for port, default in ({} if autoremap else document.tree_ports.get(tree_id, {})).items():
        if remap.setdefault(port, default) is None:
            raise ValueError(f'The tree {quoted(tree_id)} needs its port "{port}", which has no default.')
    name = element.attributes.get("name", "")
    return SubTree(child, name=name, tree_id=tree_id, remap=remap, autoremap=autoremap)
