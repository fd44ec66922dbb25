"""Leaves with scripted results, to stand in for real ones by name."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from py_trees.behaviour import Behaviour

from missiontree.errors import suggest
from missiontree.trees import Action, Node, Status, SubTree
from missiontree.trees.conditions import CONDITION_NAMES
from missiontree.trees.context import type_of
from missiontree.trees.ports import Key

Results: TypeAlias = Status | bool | Sequence[Status | bool]


class Stub(Action):
    """Gives these results, one a tick, and then repeats the last. It counts `starts`, `ticks` and `halts`."""

    def __init__(self, results: Results = Status.SUCCESS, *, name: str = "", **scripts: Any) -> None:
        super().__init__(name=name, **scripts)
        listed = results if isinstance(results, Sequence) else [results]
        if not listed or not all(isinstance(result, Status | bool) for result in listed):
            raise TypeError(f"A stub's results are statuses or booleans, not {results!r}.")
        self._results = [
            r if isinstance(r, Status) else Status.SUCCESS if r else Status.FAILURE for r in listed
        ]
        self.writes: dict[str, Any] = {}  # blackboard entries to set on every tick
        self.starts = self.ticks = self.halts = 0

    def initialise(self) -> None:
        self.starts += 1

    def update(self) -> Status:
        self.ticks += 1
        for key, value in self.writes.items():
            self.blackboard[key] = value
        status = self._results[min(self.ticks, len(self._results)) - 1]
        return self.fail("stubbed to fail") if status is Status.FAILURE else status

    def terminate(self, new_status: Status) -> None:
        self.halts += new_status is Status.INVALID


def stub(
    root: Behaviour, name: str, results: Results = Status.SUCCESS, outputs: Mapping[str, Any] | None = None
) -> list[Stub]:
    """Replace each node below `root` that has this name or type, before the first tick. Returns the stubs.

    Each keeps its node's pre- and post-conditions, and writes `outputs` to the ports that they name.
    """
    below = [node for node in root.iterate() if node is not root]
    stubs = []
    for node in below:
        if name in (node.name, type_of(node)):
            scripts = {k: v for k, v in getattr(node, "given", {}).items() if k in CONDITION_NAMES}
            stubs.append(Stub(results, name=node.name, **scripts))
            if getattr(node, "category", "") == "Condition":
                vars(stubs[-1])["category"] = "Condition"  # and so it is asked afresh on every tick
            stubs[-1].writes = {_key_of(node, port): value for port, value in (outputs or {}).items()}
            parent: Any = node.parent
            if hasattr(parent, "replace_child"):
                parent.replace_child(node, stubs[-1])
            else:  # a stock decorator
                parent.decorated = parent.children[0] = stubs[-1]
                stubs[-1].parent = parent
    if not stubs:
        hint = suggest(name, {word for node in below for word in (node.name, type_of(node))}, "Its nodes")
        raise ValueError(f'No node below {root.name} is called "{name}". {hint}')
    return stubs


def _key_of(node: Behaviour, port: str) -> str:
    bound = node.bindings.get(port) if isinstance(node, Node) else None
    key = Key.in_text(node.remap.get(port), port) if isinstance(node, SubTree) else bound
    if isinstance(key, Key):
        return key.name
    raise ValueError(f'The port "{port}" of {node.name} is not connected to a key.')
