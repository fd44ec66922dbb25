"""Rewriting a format 3 file's elements as format 4."""

import re

from missiontree.errors import Problems
from missiontree.trees.conditions import CONDITION_NAMES
from missiontree.trees.ports import Key
from missiontree.trees.xml.elements import Element

_KEY = re.compile(r"[^\W\d][\w./-]*")
_ONLY_IN_4 = {
    *(
        "AsyncSequence",
        "AsyncFallback",
        "TryCatch",
        "UnsetBlackboard",
        "WasEntryUpdated",
        "SkipUnlessUpdated",
    ),
    *("WaitValueUpdate", "LoopInt", "LoopBool", "LoopDouble", "LoopString"),
    *CONDITION_NAMES,
    *("_autoremap", "success_count", "failure_count"),
    *("Script", "ScriptCondition", "SequenceWithMemory", "Precondition", "ParallelAll", "RunOnce"),
}
_PARALLEL_PORTS = {
    "threshold": "success_count",
    "success_threshold": "success_count",
    "failure_threshold": "failure_count",
}


def upgrade_if_old(root: Element, problems: Problems) -> None:
    """A file with no BTCPP_format is taken as format 3, unless it uses something that only 4 has."""
    declared = root.attributes.get("BTCPP_format")
    trees = [section for section in root.children if section.tag == "BehaviorTree"]
    if declared is not None and declared.strip() != "3":
        return
    elements = [element for tree in trees for element in tree.walk()]
    is_old = declared is not None or not any(map(_needs_format_4, elements))
    if declared is None and trees:
        message = f'There is no BTCPP_format="4" on <root>; this is read as format {3 if is_old else 4}.'
        problems.warn(message, root.location)
    if is_old and trees:
        for element in elements:
            _upgrade(element)
        for section in root.children:
            if section.tag == "TreeNodesModel":  # format 3 never held a subtree to its model
                section.children = [entry for entry in section.children if entry.tag != "SubTree"]


def _needs_format_4(element: Element) -> bool:
    has_braces = any(
        ("{" if element.tag == "SubTree" else "{@") in text for text in element.attributes.values()
    )
    return has_braces or element.tag in _ONLY_IN_4 or not _ONLY_IN_4.isdisjoint(element.attributes)


def _upgrade(element: Element) -> None:
    attributes = element.attributes
    kind = attributes.get("ID") if element.tag in ("Action", "Control", "Decorator") else element.tag
    if element.tag == "SubTreePlus":
        element.tag = "SubTree"
        if "__autoremap" in attributes:
            attributes["_autoremap"] = attributes.pop("__autoremap")
    elif element.tag == "SubTree":
        for port, text in attributes.items():
            if port not in ("ID", "name") and port[0] != "_" and _KEY.fullmatch(text):
                attributes[port] = f"{{{text}}}"
    elif kind == "Parallel":
        element.attributes = {_PARALLEL_PORTS.get(port, port): text for port, text in attributes.items()}
    elif kind == "RoundRobin":
        attributes.setdefault("wrap_around", "true")
    elif kind == "SetBlackboard" and (key := Key.in_text(attributes.get("output_key"), "output_key")):
        attributes["output_key"] = key.name
    elif element.tag == "RetryUntilSuccesful":
        element.tag = "RetryUntilSuccessful"
    elif kind == "RetryUntilSuccesful":
        attributes["ID"] = "RetryUntilSuccessful"
