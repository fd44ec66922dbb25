"""A tree file with its includes: the trees that they define, and which one runs."""

from dataclasses import dataclass, field
from pathlib import Path

from missiontree.errors import quoted, suggest
from missiontree.formats.text import read_text
from missiontree.trees.xml.elements import Element, parse_elements

MAX_MEGABYTES = 10
_MAX_INCLUDE_DEPTH = 32
_SECTIONS = ("BehaviorTree", "include", "TreeNodesModel")


@dataclass
class Document:
    root: Element
    trees: dict[str, Element] = field(default_factory=dict)
    # For each tree that has a SubTree model: its ports, each with its default or None.
    tree_ports: dict[str, dict[str, str | None]] = field(default_factory=dict)

    def entry_id(self, requested: str | None = None) -> str:
        """The tree asked for, else `main_tree_to_execute`, else the only one."""
        tree_id = requested or self.root.attributes.get("main_tree_to_execute")
        if tree_id:
            self.find(tree_id, self.root)
            return tree_id
        if not self.trees:
            raise self.root.error('There is no tree here. Add <BehaviorTree ID="Main"> with a node in it.')
        if len(self.trees) > 1:
            raise self.root.error(
                f"There are several trees ({', '.join(list(self.trees)[:20])}). "
                'Choose one with main_tree_to_execute="ID" on <root>, or with --tree.'
            )
        return next(iter(self.trees))

    def find(self, tree_id: str, asker: Element) -> Element:
        """The top node of a tree."""
        if tree_id not in self.trees:
            raise asker.error(f"There is no tree {quoted(tree_id)}. {suggest(tree_id, self.trees, 'Trees')}")
        return self.trees[tree_id].children[0]


def read_document(path: Path) -> Document:
    return parse_document(read_text(path, MAX_MEGABYTES, "tree file"), path)


def parse_document(text: str, path: Path) -> Document:
    """`path` names the text in messages, and includes are found beside it."""
    document = Document(parse_elements(text, path))
    _collect(document, document.root, [path], set())
    return document


def _collect(document: Document, root: Element, chain: list[Path], seen: set[Path]) -> None:
    if root.tag != "root":
        raise root.error(f'The outer element must be <root BTCPP_format="4">, not <{root.tag}>.')
    for section in root.children:
        if section.tag not in _SECTIONS:
            hint = suggest(section.tag, _SECTIONS, "It takes")
            raise section.error(f"<{section.tag}> cannot stand directly under <root>. {hint}")
        if section.tag == "include":
            _include(document, section, chain, seen)
    own_trees: dict[str, Element] = {}
    for section in root.children:
        if section.tag == "BehaviorTree":
            _add_tree(own_trees, section)
        elif section.tag == "TreeNodesModel":
            document.tree_ports |= _subtree_models(section)
    document.trees |= own_trees


def _include(document: Document, element: Element, chain: list[Path], seen: set[Path]) -> None:
    if "ros_pkg" in element.attributes:
        raise element.error("ros_pkg needs ROS. Give a path relative to this file.")
    if not element.attributes.get("path"):
        raise element.error('<include> needs path="FILE".')
    path = chain[-1].parent / element.attributes["path"].strip().replace("\\", "/")
    try:
        identity = path.resolve(strict=True)
    except (OSError, RuntimeError):
        raise element.error(f"Cannot find {path}. An include's path is relative to its file.") from None
    if identity in [earlier.resolve() for earlier in chain]:
        raise element.error("The includes form a cycle: " + " -> ".join(file.name for file in (*chain, path)))
    if len(chain) > _MAX_INCLUDE_DEPTH:
        raise element.error(f"Includes may nest at most {_MAX_INCLUDE_DEPTH} files deep.")
    if identity not in seen:
        seen.add(identity)
        root = parse_elements(read_text(path, MAX_MEGABYTES, "tree file"), path)
        _collect(document, root, [*chain, path], seen)


def _add_tree(trees: dict[str, Element], element: Element) -> None:
    tree_id = element.attributes.get("ID", "MainTree")
    if tree_id in trees:
        line = trees[tree_id].location.line
        raise element.error(f"The tree {quoted(tree_id)} is already defined on line {line}. Rename one.")
    if len(element.children) != 1:
        fix = "Wrap them in a Sequence." if element.children else "Put a node in it."
        raise element.error(f"A BehaviorTree holds one node, but this has {len(element.children)}. {fix}")
    trees[tree_id] = element


def _subtree_models(model: Element) -> dict[str, dict[str, str | None]]:
    return {
        entry.attributes.get("ID", ""): {
            port.attributes["name"]: port.attributes.get("default")
            for port in entry.children
            if port.tag.endswith("_port") and not port.attributes.get("name", "_").startswith("_")
        }
        for entry in model.children
        if entry.tag == "SubTree"
    }
