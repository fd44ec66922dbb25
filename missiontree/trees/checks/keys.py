"""Who reads and writes each blackboard entry, and whether their types and values agree."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from missiontree.errors import Problems, did_you_mean, quoted
from missiontree.trees.blackboard import Blackboard
from missiontree.trees.conversion import Guessed, kind_name
from missiontree.trees.decorators.ready_made import ReadyMadeTree
from missiontree.trees.leaves.entries import SetBlackboard
from missiontree.trees.node import Node
from missiontree.trees.ports import BROKEN, EntryName, Input, Key, Memory
from missiontree.trees.script import Code
from missiontree.trees.tree import Tree

Entry = tuple[Blackboard, str]


class _Use(NamedTuple):
    node: Node
    key: str
    role: str  # "input", "output", "inout", or "change" for an assignment that cannot create the entry
    port: str = ""
    kind: Any = object


class KeyUses:
    def __init__(self, tree: Tree, promised: frozenset[str]) -> None:
        self._tree = tree
        self._uses: dict[Entry, list[_Use]] = defaultdict(list)
        for node in tree.nodes:
            for use in _uses_by(node):
                self._uses[node.blackboard.locate(use.key)].append(use)
        self._created = {(tree.blackboard, key) for key in promised}
        self._created |= {e for e, uses in self._uses.items() if any(map(_creates, uses))}
        changed = {entry for entry, uses in self._uses.items() if any(use.role != "input" for use in uses)}
        self._unknown_yet = self._created | changed

    @property
    def root_keys(self) -> set[str]:
        """The keys of the outermost blackboard that the tree uses."""
        return {key for scope, key in self._uses if scope is self._tree.blackboard}

    def check(self, problems: Problems) -> None:
        unset = [entry for entry in self._uses if entry not in self._created and entry[1] not in entry[0]]
        for entry in unset[:200]:
            problems.warn(self._unset_message(entry), self._uses[entry][0].node.location)
        for uses in self._uses.values():
            _check_types(uses, problems)
        self._unknown_yet.update(unset)
        # A ready-made tree's own ports stand for all that is inside it.
        ready_made = [node for node in self._tree.nodes if isinstance(node, ReadyMadeTree)]
        inside = {inner for node in ready_made for inner in node.children[0].iterate()}
        for node in self._tree.nodes:
            if node not in inside:
                self._check_values(node, problems)

    def _check_values(self, node: Node, problems: Problems) -> None:
        all_known = True
        for port in node.ports.values():
            bound = node.bindings[port.name]
            if bound is BROKEN or (
                isinstance(bound, Key) and node.blackboard.locate(bound.name) in self._unknown_yet
            ):
                all_known &= bound is not BROKEN and not isinstance(port, Input)
            elif isinstance(port, Input):
                try:
                    port.read(node)
                except ValueError as error:
                    all_known = False
                    problems.error(str(error), node.location)
        try:
            if all_known:
                node.validate()
        except ValueError as error:
            problems.error(str(error), node.location)

    def _unset_message(self, entry: Entry) -> str:
        (scope, key), use = entry, self._uses[entry][0]
        others = [*scope.local_values(), *(name for place, name in self._created if place is scope)]
        if not (fix := did_you_mean(key, others)):
            fix = f'Pass it in from the SubTree element, as {key}="{{{key}}}".'
            if scope is self._tree.blackboard:
                fix = f"Give it in the course's briefing or with --set {key}=VALUE."
        return f"{use.node.type_name} reads the key {quoted(key)}, which nothing writes. {fix}"


def _creates(use: _Use) -> bool:
    # A two-way port of a known type reads before it writes. An untyped one may be anything.
    return use.role == "output" or (use.role == "inout" and use.kind is object)


def _uses_by(node: Node) -> Iterator[_Use]:
    scripts = list(node.conditions.scripts.values()) if node.conditions else []
    for name, bound in node.bindings.items():
        port = node.ports[name]
        if isinstance(bound, Key):
            yield _Use(
                node, bound.name, "output" if isinstance(port, Memory) else port.direction, name, port.kind
            )
        elif isinstance(bound, Code):
            scripts.append(bound)
        elif isinstance(port, EntryName) and isinstance(bound, str):
            yield _Use(node, bound, "input")
    if isinstance(node, SetBlackboard) and isinstance(key := node.bindings["output_key"], str):
        yield _Use(node, key, "output")
    for script in scripts:
        reads = script.reads - node.context.enums.keys()
        for role, keys in (("input", reads), ("output", script.creates), ("change", script.changes)):
            yield from (_Use(node, key, role) for key in sorted(keys))


def _also_read_as(kind: Any) -> set[Any]:
    """A class says which others it can be made from with a class method `_sources`."""
    return {int} if kind is float else set(getattr(kind, "_sources", tuple)())


def _check_types(uses: list[_Use], problems: Problems) -> None:
    """Text and untyped ports go with anything. A port that reads may also take some kinds besides its own."""
    typed = [use for use in uses if use.kind not in (str, object, Guessed, Code)]
    kinds = {use.kind for use in typed}
    typed = [use for use in typed if use.role != "input" or not kinds & _also_read_as(use.kind)]
    for use in typed:
        if use.kind != typed[0].kind:
            first = typed[0]
            where = f" on line {first.node.location.line}" if first.node.location else ""
            problems.error(
                f'{use.node.type_name} uses {{{use.key}}} as {kind_name(use.kind)} for "{use.port}", but '
                f"{first.node.type_name}{where} uses it as {kind_name(first.kind)}. Give them separate keys.",
                use.node.location,
            )
