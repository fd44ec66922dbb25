"""Finding children that can never be ticked, from the results that each node can possibly give."""

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from missiontree.errors import Problems
from missiontree.trees.conditions import PRE_CONDITIONS
from missiontree.trees.context import FAILURE, SKIPPED, SUCCESS
from missiontree.trees.node import Node
from missiontree.trees.tree import Tree
from missiontree.trees.xml.builder import is_built_in

Results = set[Status]

_GOES_ON = {
    **dict.fromkeys(("Sequence", "AsyncSequence", "SequenceWithMemory", "SequenceStar"), SUCCESS),
    **dict.fromkeys(("ReactiveSequence", "PipelineSequence"), SUCCESS),
    **dict.fromkeys(("Fallback", "AsyncFallback", "ReactiveFallback"), FAILURE),
}
_CONSTANT = {"AlwaysFailure": FAILURE, **dict.fromkeys(("AlwaysSuccess", "Script", "Sleep"), SUCCESS)}
# What a decorator turns its child's results into. None means that it goes on running.
_MAPPINGS: dict[str, dict[Status, Status | None]] = {
    "Inverter": {SUCCESS: FAILURE, FAILURE: SUCCESS},
    "ForceSuccess": {FAILURE: SUCCESS},
    "ForceFailure": {SUCCESS: FAILURE},
    "KeepRunningUntilFailure": {SUCCESS: None, SKIPPED: None},
    "SubTree": {},
    "Delay": {},
}
_ROUNDS = {"Repeat": ("num_cycles", SUCCESS), "RetryUntilSuccessful": ("num_attempts", FAILURE)}
_VERBS = {SUCCESS: "succeeds", FAILURE: "fails"}


def check_reachability(tree: Tree, problems: Problems) -> None:
    known: dict[Behaviour, Results] = {}
    for node in reversed(tree.nodes):
        children = [known.get(child, {SUCCESS, FAILURE, SKIPPED}) for child in node.children]
        known[node] = _results(node, children, problems)
        scripts = node.conditions.scripts if node.conditions else {}
        known[node] |= {status for name, _, status in PRE_CONDITIONS if name in scripts}


def _results(node: Node, children: list[Results], problems: Problems) -> Results:
    kind = type(node).__name__ if is_built_in(type(node)) else ""

    def report(index: int, why: str) -> None:
        for child in node.children[index : index + 1]:
            location = getattr(child, "location", None) or node.location
            problems.warn(f"{child.name} can never run: {why}. Move or remove it.", location)

    if kind in _CONSTANT:
        return {_CONSTANT[kind]}
    if kind in _GOES_ON:
        go_on, results = _GOES_ON[kind], set[Status]()
        for index, child in enumerate(children):
            results |= child - {go_on, SKIPPED}
            if not child & {go_on, SKIPPED}:
                report(index + 1, f"{node.children[index].name} before it never {_VERBS[go_on]}")
                return results
        return results | {go_on} | ({SKIPPED} if all(SKIPPED in child for child in children) else set())
    mapping = _MAPPINGS.get(kind)
    if kind in _ROUNDS:
        port, again = _ROUNDS[kind]
        if node.bindings[port] == 0:
            report(0, f"{port} is 0")
            return {again}
        mapping = {again: None} if node.bindings[port] == -1 else None
    if mapping is not None:
        return {mapped for status in children[0] if (mapped := mapping.get(status, status))}
    needs = {"IfThenElse": (SUCCESS, FAILURE), "WhileDoElse": (SUCCESS, FAILURE), "RecoveryNode": (FAILURE,)}
    for index, status in enumerate(needs.get(kind, ()), 1):
        if status not in children[0]:
            report(index, f"{node.children[0].name} never {_VERBS[status]}")
    return {SUCCESS, FAILURE, SKIPPED} if children else {SUCCESS, FAILURE}
