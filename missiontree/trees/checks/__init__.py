"""What can be known to be wrong with a built tree before it is ticked."""

from missiontree.errors import Problems, did_you_mean, quoted
from missiontree.trees.checks.keys import KeyUses
from missiontree.trees.checks.reachability import check_reachability
from missiontree.trees.conditions import CONDITION_NAMES
from missiontree.trees.decorators.subtree import SubTree
from missiontree.trees.tree import Tree


def check_tree(tree: Tree, problems: Problems, promised: frozenset[str] = frozenset()) -> KeyUses:
    """`promised` keys will be on the outermost blackboard, though their values are not known yet."""
    uses = KeyUses(tree, promised)
    uses.check(problems)
    check_reachability(tree, problems)
    paths: set[str] = set()
    for node in tree.nodes:
        for note in (key for key in node.given if key[0] == "_" and key not in CONDITION_NAMES):
            if hint := did_you_mean(note, (*CONDITION_NAMES, "_autoremap")):
                problems.warn(f"{quoted(note)} is ignored. {hint}", node.location)
        if isinstance(node, SubTree):
            if node.node_path in paths:
                problems.error(f"Two subtrees are both named {quoted(node.name)}. Rename one.", node.location)
            paths.add(node.node_path)
    return uses
