"""Nodes to format 4 XML."""

import re
from collections.abc import Iterable, Mapping
from typing import Any
from xml.etree import ElementTree

from py_trees.behaviour import Behaviour

from missiontree.errors import InputError, printable, quoted
from missiontree.trees.conversion import to_text
from missiontree.trees.decorators.subtree import SubTree
from missiontree.trees.node import Node
from missiontree.trees.xml.builder import is_built_in
from missiontree.trees.xml.models import model_element

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
XML_NAME = re.compile(r"[^\W\d][\w.-]*")
_BEYOND_FORMAT_4 = {
    *("PipelineSequence", "RecoveryNode", "RoundRobin", "RateController", "NonblockingSequence"),
    *("PersistentSequence", "SequenceStar", "StateMachine"),
    *(f"BlackboardCheck{kind}" for kind in ("Int", "Double", "String", "Bool")),
}


def to_xml(root: Behaviour, tree_id: str = "MainTree") -> str:
    """The tree and its subtrees, with a model of the nodes that Groot2 would not know."""
    return trees_xml({tree_id: root})


def trees_xml(roots: Mapping[str, Behaviour]) -> str:
    """By their IDs. The first is the one to run."""
    main_id = next(iter(roots))
    document = ElementTree.Element("root", BTCPP_format="4", main_tree_to_execute=main_id)
    writer = _Writer(roots)
    for tree_id, root in roots.items():
        writer.add(tree_id, root)
    for each_id, top in writer.trees.items():
        ElementTree.SubElement(document, "BehaviorTree", ID=each_id).append(top)
    models = model_element(writer.custom_types.values())
    for tree_id, root in roots.items():
        if defaults := root.preset.values if isinstance(root, Node) else {}:
            entry = ElementTree.SubElement(models, "SubTree", ID=tree_id)
            for key, value in defaults.items():
                ElementTree.SubElement(entry, "input_port", name=key, default=to_text(value))
    if len(models):
        document.append(models)
    return serialize(document)


def model_xml(node_types: Iterable[type[Node]]) -> str:
    """A palette that Groot2 can import."""
    document = ElementTree.Element("root", BTCPP_format="4")
    document.append(model_element(node_types))
    return serialize(document)


def serialize(document: ElementTree.Element) -> str:
    ElementTree.indent(document)
    text = ElementTree.tostring(document, encoding="unicode")
    return _NOT_IN_XML.sub(lambda match: printable(match[0]).strip("\ufffe\uffff"), text) + "\n"


def is_known_to_groot(node_type: type[Node]) -> bool:
    return is_built_in(node_type) and node_type.__name__ not in _BEYOND_FORMAT_4


class _Writer:
    def __init__(self, top_ids: Iterable[str]) -> None:
        self.trees: dict[str, ElementTree.Element] = dict.fromkeys(top_ids, ElementTree.Element(""))
        self.custom_types: dict[str, type[Node]] = {}
        self._ids: dict[tuple[str, bytes], str] = {}

    def add(self, tree_id: str, root: Behaviour) -> None:
        self.trees[tree_id] = top = self.element(root)
        self._ids[tree_id, ElementTree.tostring(top)] = tree_id

    def element(self, node: Behaviour) -> ElementTree.Element:
        if not isinstance(node, Node):
            raise InputError(
                f"{quoted(node.name)} is a stock py_trees {type(node).__name__}, which has no XML form. "
                "Use our control of the same name, or from_py_trees() for a leaf."
            )
        values = {**({"name": node.name} if node.name != node.type_name else {}), **node.given}
        if isinstance(node, SubTree):
            flags = {"_autoremap": node.autoremap, "__shared_blackboard": node.shared}
            values = {
                "ID": self._define(node),
                **values,
                **node.remap,
                **{k: v for k, v in flags.items() if v},
            }
            return ElementTree.Element("SubTree", self._attributes(node, values))
        if not is_known_to_groot(type(node)) and node.type_name != "SubTree":
            self.custom_types.setdefault(node.type_name, type(node))
        if XML_NAME.fullmatch(node.type_name):
            element = ElementTree.Element(node.type_name, self._attributes(node, values))
        else:
            element = ElementTree.Element(
                node.category, self._attributes(node, {"ID": node.type_name, **values})
            )
        for child in node.children:
            element.append(self.element(child))
        return element

    def _define(self, node: SubTree) -> str:
        """Copies of one subtree share an ID; different trees under one ID get a number."""
        top = self.element(node.children[0])
        content = (node.tree_id, ElementTree.tostring(top))
        if content not in self._ids:
            is_taken = node.tree_id in self.trees or node.tree_id == "SubTree"
            self._ids[content] = f"{node.tree_id}_{len(self.trees)}" if is_taken else node.tree_id
            self.trees[self._ids[content]] = top
        return self._ids[content]

    @staticmethod
    def _attributes(node: Node, values: Mapping[str, Any]) -> dict[str, str]:
        attributes = {}
        for key, value in values.items():
            try:
                if not XML_NAME.fullmatch(key):
                    raise ValueError("XML does not allow that name")
                attributes[key] = to_text(value)
            except ValueError as error:
                raise InputError(f"Cannot write the port {quoted(key)} of {node.name}: {error}.") from None
        return attributes
