"""Checks on a built tree and its starting blackboard, so that bad values surface before the first tick."""

from missiontree.errors import InputError, suggest
from missiontree.trees.blackboard import Blackboard
from missiontree.trees.node import Node
from missiontree.trees.ports import Input, Key, Output
from missiontree.trees.tree import Tree

Entry = tuple[Blackboard, str]


def check_ports(tree: Tree) -> None:
    """Raise InputError for an input that is missing, unusable, or read from a key that nothing sets."""
    written = {entry for node in tree.nodes for entry in _entries(node, Output).values()}
    for node in tree.nodes:
        linked = _entries(node, Input)
        known = [name for name, port in node.ports.items() if isinstance(port, Input)]
        known_now = [name for name in known if linked.get(name) not in written]
        try:
            for name in known_now:
                if name in linked and linked[name][1] not in linked[name][0]:
                    raise ValueError(_unset_message(tree, node, name, linked[name]))
                getattr(node, name)
            if known_now == known:
                node.validate()
        except ValueError as error:
            raise InputError(str(error), node.location) from None


def root_keys_read(tree: Tree) -> set[str]:
    """The keys of the outermost blackboard that some port reads."""
    entries = (entry for node in tree.nodes for entry in _entries(node, Input).values())
    return {key for scope, key in entries if scope is tree.blackboard}


def _entries(node: Node, direction: type) -> dict[str, Entry]:
    return {
        name: node.blackboard.locate(bound.name)
        for name, bound in node.bindings.items()
        if isinstance(bound, Key) and isinstance(node.ports[name], direction)
    }


def _unset_message(tree: Tree, node: Node, port: str, entry: Entry) -> str:
    scope, key = entry
    if scope is tree.blackboard:
        fix = f"Give it in the course's briefing or with --set {key}=VALUE."
    else:
        fix = f'Pass it in from the SubTree element, as {key}="{{{key}}}".'
    hint = suggest(key, scope.local_values(), "Keys that are set")
    return f'{node.type_name} reads its port "{port}" from {{{key}}}, which nothing sets. {fix} {hint}'
