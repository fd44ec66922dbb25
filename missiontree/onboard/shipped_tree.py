"""The base of the nodes that are trees from the package's own XML files."""

from functools import cache
from typing import ClassVar

from py_trees.behaviour import Behaviour

from missiontree import trees
from missiontree.errors import Problems
from missiontree.hal import Sensor
from missiontree.paths import LIBRARY
from missiontree.trees.decorators.ready_made import ReadyMadeTree
from missiontree.trees.xml.builder import Builder, node_types_in
from missiontree.trees.xml.document import Document, read_document


class ShippedTree(ReadyMadeTree):
    source: ClassVar[tuple[str, str]]  # a file in the library, and the ID of a tree in it
    needs: ClassVar[tuple[Sensor, ...]] = ()  # for the reference; `check` goes by the leaves inside
    leaves: ClassVar[tuple[type[trees.Node], ...]]  # all that it names, apart from the engine's own

    @classmethod
    def grow(cls) -> Behaviour:
        types = node_types_in(trees) | {leaf.__name__: leaf for leaf in cls.leaves}
        file, tree_id = cls.source
        problems = Problems()
        root = Builder(_document(file), types, problems).build(tree_id)
        problems.raise_if_errors()
        for node in root.iterate():
            if isinstance(node, trees.Node):
                node.location = None  # problems belong to the line that uses the tree
        return root


@cache
def _document(file: str) -> Document:
    return read_document(LIBRARY / file, LIBRARY)
