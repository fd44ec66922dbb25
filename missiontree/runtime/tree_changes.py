"""A tree as plain data: its shape once, and then what each tick changed in its nodes and blackboards."""

import re
import reprlib
from typing import Any

from py_trees.behaviour import Behaviour

from missiontree.errors import as_text
from missiontree.runtime.debugger import scopes_of
from missiontree.runtime.statuses import StatusWatch
from missiontree.trees import Node, Status, Tree
from missiontree.trees.context import outcome_of, path_of, type_of
from missiontree.trees.ports import REQUIRED, Key

_LONGEST_TEXT = 300


class _Brief(reprlib.Repr):
    """Rounds the numbers inside lists and poses, whose seventeen digits would bury the rest."""

    def repr_instance(self, value: Any, level: int) -> str:
        if isinstance(value, float):
            return f"{value:.6g}"
        if isinstance(value, tuple) and level > 0 and (names := getattr(value, "_fields", None)):
            parts = (
                f"{name}={self.repr1(part, level - 1)}" for name, part in zip(names, value, strict=False)
            )
            return f"{type(value).__name__}({', '.join(parts)})"
        return super().repr_instance(value, level)


_brief = _Brief()
_brief.maxother = _brief.maxstring = _LONGEST_TEXT
_brief.maxlevel = 3


class TreeChanges:
    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._watch = StatusWatch(tree)
        self._scopes = scopes_of(tree)
        self._messages: dict[int, str] = {}
        self._writes = -1
        self._stamps: dict[tuple[int, str], object] = {}
        self._texts: dict[tuple[int, str], str] = {}

    def describe(self) -> list[dict[str, Any]]:
        """Each node in pre-order. A blackboard goes by the number of the first node that uses it."""
        numbers = {node: index for index, node in enumerate(self._tree.behaviours)}
        return [
            {
                "name": str(node.name),
                "type": type_of(node),
                "path": path_of(node),
                "parent": numbers.get(node.parent) if node.parent else None,
                **(self._details(node) if isinstance(node, Node) else {"category": "Stock", "ports": []}),
            }
            for node in numbers
        ]

    def node_changes(self) -> tuple[list[tuple[int, int]], list[tuple[int, int, str]]]:
        """The changes of status, and those of either status or message."""
        changes = self._watch.changes()
        changed, shown = dict(changes), []
        for index, node in self._watch.touched.items():
            message = _message_of(node)
            if index in changed or message != self._messages.get(index, ""):
                self._messages[index] = message
                shown.append((index, self._watch.codes[index], message))
        return changes, shown

    def board_changes(self) -> list[tuple[int, str, str | None, bool]]:
        """Rows of scope, key, text or None if it is gone, and whether the text can be edited."""
        if self._writes == self._tree.blackboard.writes:
            return []
        self._writes, before, self._stamps = self._tree.blackboard.writes, self._stamps, {}
        changes: list[tuple[int, str, str | None, bool]] = []
        for scope, number in self._scopes.items():
            for key, value in scope.local_values().items():
                self._stamps[number, key] = stamp = scope.stamp(key)
                if stamp != before.get((number, key)):
                    text, is_whole = text_of(value)
                    if text != self._texts.get((number, key)):
                        self._texts[number, key] = text
                        changes.append((number, as_text(key), text, is_whole))
        for number, key in before.keys() - self._stamps.keys():
            del self._texts[number, key]
            changes.append((number, str(key), None, False))
        return changes

    def _details(self, node: Node) -> dict[str, Any]:
        ports: list[dict[str, Any]] = []
        for name, port in node.ports.items():
            bound, entry = node.bindings[name], {"name": name, "unit": port.unit, "doc": port.doc}
            if isinstance(bound, Key):
                scope, key = node.blackboard.locate(bound.name)
                ports.append(entry | {"given": str(bound), "scope": self._scopes.get(scope, 0), "key": key})
            elif bound is not None and bound is not REQUIRED:
                ports.append(entry | {"given": text_of(node.given.get(name, bound))[0]})
        scripts = [{"name": name, "given": str(code)} for name, code in node.given.items() if name[0] == "_"]
        return {"category": node.category, "ports": ports + scripts}


def text_of(value: Any) -> tuple[str, bool]:
    """A short text for any value, and whether it is all there is to the value."""
    if isinstance(value, str):
        return value[:_LONGEST_TEXT], len(value) <= _LONGEST_TEXT
    if isinstance(value, bool):
        return str(value).lower(), True
    text = " ".join(as_text(value, _brief.repr).split())[:_LONGEST_TEXT]
    return text, isinstance(value, int | float | list) and not re.search(r"\.\.\.|['<]", text)


def _message_of(node: Behaviour) -> str:
    if isinstance(node, Node) and outcome_of(node) is Status.FAILURE and (failure := node.failure):
        is_own = failure.path == node.node_path
        return (failure.reason if is_own else f"{failure.path}: {failure.reason}")[:_LONGEST_TEXT]
    return as_text(node.feedback_message)[:_LONGEST_TEXT]
