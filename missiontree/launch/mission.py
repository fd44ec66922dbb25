"""Finding a mission by name or file, ready to build fresh trees from."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from py_trees.behaviour import Behaviour

from missiontree.errors import InputError, Location, Problems, quoted, suggest
from missiontree.launch.catalog import Catalog, NodeSource, find_nodes
from missiontree.launch.user_code import blaming, import_file
from missiontree.missions import PRACTICE_ROOM, SHIPPED
from missiontree.paths import LIBRARY
from missiontree.trees import Node
from missiontree.trees.context import Preset
from missiontree.trees.conversion import typed_literal
from missiontree.trees.ports import Key
from missiontree.trees.xml.builder import Builder
from missiontree.trees.xml.document import Document, parse_document, read_document

__all__ = ["Mission", "NodeSource", "load_mission", "mission_from_text"]


@dataclass(frozen=True)
class Mission:
    name: str
    build: Callable[[Problems], Behaviour]  # makes a fresh tree, and reports what is wrong with it
    course_file: Path = PRACTICE_ROOM  # where it runs unless told otherwise
    family: str | None = None
    defaults: Mapping[str, Any] = field(default_factory=dict)
    required: frozenset[str] = frozenset()  # keys that the briefing must give
    enums: Mapping[str, int] = field(default_factory=dict)
    tree_id: str = "MainTree"
    files: tuple[Path, ...] = ()  # everything that it was read from
    fallback_keys: Mapping[str, str] = field(default_factory=dict)  # where a default is another key
    others: "Callable[[], list[Mission]]" = list  # the file's trees that nothing uses

    def build_or_raise(self, problems: Problems | None = None) -> Behaviour:
        problems = problems or Problems()
        root = self.build(problems)
        problems.raise_if_errors()
        if isinstance(root, Node):
            root.preset = Preset(self.defaults, self.enums)
        return root


def load_mission(
    reference: str | Path | Behaviour,
    tree_id: str | None = None,
    nodes: Iterable[NodeSource] = (),
    allow_unknown: bool = False,
) -> Mission:
    """A shipped mission by name, a .xml, .btproj or .py file, or a tree that is already built."""
    if isinstance(reference, Behaviour):
        return Mission(
            reference.name, lambda _: reference, enums=find_nodes(None, nodes).enums if nodes else {}
        )
    if not isinstance(reference, str | Path):
        raise InputError(f"A mission is a name, a file or a tree's top node, not {quoted(reference)}.")
    path = mission_file(reference)
    if path.suffix.lower() == ".py":
        return _load_python(path)
    document = read_document(path, LIBRARY)
    entry = _entry_id(document, tree_id)
    mission = mission_of_tree(document, entry, find_nodes(path.parent, nodes), allow_unknown)
    shipped = SHIPPED.get(str(reference))
    return replace(mission, course_file=shipped.course, family=shipped.family) if shipped else mission


def mission_from_text(
    text: str, tree_id: str | None, nodes: Iterable[NodeSource], allow_unknown: bool
) -> Mission:
    document = parse_document(text.lstrip("\ufeff"), Path("<text>"), LIBRARY)
    return mission_of_tree(document, _entry_id(document, tree_id), find_nodes(None, nodes), allow_unknown)


def mission_file(reference: str | Path) -> Path:
    if shipped := SHIPPED.get(str(reference)):
        return shipped.tree
    path = Path(reference)
    if not path.suffix:
        nearby = [
            file.name
            for file in Path().iterdir()
            if file.stem == path.name and file.suffix in (".xml", ".py")
        ]
        hint = (
            f'Did you mean "{nearby[0]}"?' if nearby else suggest(str(reference), SHIPPED, "Shipped missions")
        )
        raise InputError(
            f"There is no mission {quoted(reference)}. {hint} A mission file ends in .xml or .py."
        )
    return path


def mission_of_tree(document: Document, tree_id: str, catalog: Catalog, allow_unknown: bool) -> Mission:
    def build(problems: Problems) -> Behaviour:
        problems.extend(document.problems_with(allow_unknown))
        return Builder(document, catalog.types, problems, allow_unknown, catalog.shipped).build(tree_id)

    path = document.files[0]
    ports = {key: port for key, port in document.tree_ports(tree_id).items() if port.direction != "output"}
    keys = {
        name: key.name.lstrip("@") for name, port in ports.items() if (key := Key.in_text(port.default, name))
    }

    def others() -> list[Mission]:
        tops = document.own_top_ids()
        return [mission_of_tree(document, top, catalog, allow_unknown) for top in tops if top != tree_id]

    return Mission(
        path.stem,
        build,
        _own_course(path),
        defaults={
            key: typed_literal(port.default)
            for key, port in ports.items()
            if port.default is not None and key not in keys
        },
        required=frozenset(key for key, port in ports.items() if port.default is None or key in keys),
        fallback_keys=keys,
        others=others,
        enums=catalog.enums,
        tree_id=tree_id,
        files=(*document.files, *catalog.files),
    )


def _entry_id(document: Document, tree_id: str | None) -> str:
    try:
        return document.entry_id(tree_id)
    except InputError:
        problems = Problems()
        problems.extend(document.problems_with(allow_unknown=False))
        problems.raise_if_errors()  # a missing include may be why there is no tree
        raise


def _own_course(path: Path) -> Path:
    beside = (path.with_suffix(suffix) for suffix in (".yaml", ".yml"))
    return next((course for course in beside if course.is_file()), PRACTICE_ROOM)


def _load_python(path: Path) -> Mission:
    module = import_file(path)
    if not callable(getattr(module, "build", None)):
        raise InputError(
            "A Python mission needs a function build() that returns its top node.", Location(path)
        )

    def build(_: Problems) -> Behaviour:
        with blaming(path):
            root = module.build()
        if not isinstance(root, Behaviour):
            raise InputError(f"build() must return the tree's top node, not {quoted(root)}.", Location(path))
        for node in root.iterate():
            if isinstance(node, Node) and node.location is None:
                node.location = Location(path)
        return root

    catalog = Catalog()
    catalog.add(module)
    return Mission(path.stem, build, _own_course(path), enums=catalog.enums, files=(path,))
