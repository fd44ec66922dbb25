"""A parsed script: running it on a node's blackboard, and the keys that it uses."""

from functools import lru_cache
from typing import Any

from missiontree.errors import quoted, suggest
from missiontree.trees.owner import Owner
from missiontree.trees.script import values
from missiontree.trees.script.parser import Expression, parse
from missiontree.trees.script.values import ScriptError


class Code:
    def __init__(self, text: str) -> None:
        self._text = text
        self._statements = parse(text)
        self.reads: set[str] = set()
        self.creates: set[str] = set()
        self.changes: set[str] = set()
        pending = list(self._statements)
        while pending:
            form, value, operands = pending.pop()
            if form == "name":
                self.reads.add(value)
            elif form == "assign":
                (self.creates if value == ":=" else self.changes).add(operands[0].value)
            pending += operands[1:] if value == ":=" else operands

    @staticmethod
    def parse(value: object) -> "Code":
        return _cached(str(value))

    def __str__(self) -> str:
        return self._text

    to_text = __str__

    def run(self, node: Owner) -> Any:
        """The value of the last statement."""
        try:
            return [_evaluate(statement, node) for statement in self._statements][-1]
        except ScriptError as error:
            raise ScriptError(f"in the script {quoted(self)}: {error}") from None

    def holds(self, node: Owner) -> bool:
        return values.truth(self.run(node))


_cached = lru_cache(maxsize=1024)(Code)  # a Code never changes, so trees may share one


def _evaluate(expression: Expression, node: Owner) -> Any:
    form, value, operands = expression
    if form == "literal":
        return value
    if form == "name":
        return node.context.enums[value] if value in node.context.enums else _entry(value, node)
    if form == "assign":
        return _assign(value, operands[0].value, _evaluate(operands[1], node), node)
    result = _evaluate(operands[0], node)
    if form == "prefix":
        return values.PREFIX[value](result)
    if form == "choose":
        return _evaluate(operands[1 if values.truth(result) else 2], node)
    for sign, operand in zip(value, operands[1:], strict=True):
        left, result = result, _evaluate(operand, node)
        if form == "chain":
            result = values.BINARY[sign](left, result)
        elif not values.compare(sign, left, result):
            return 0.0
    return result if form == "chain" else 1.0


def _entry(name: str, node: Owner) -> Any:
    if name not in node.blackboard:
        hint = suggest(name, node.blackboard.local_values(), "Keys that are set")
        raise ScriptError(f"{quoted(name)} is not set; := creates an entry. {hint}")
    return node.blackboard[name]


def _assign(sign: str, name: str, value: Any, node: Owner) -> Any:
    old = node.blackboard.get(name) if sign == ":=" else _entry(name, node)
    if sign not in (":=", "="):
        value = values.BINARY[sign[0]](old, value)
    node.blackboard[name] = value = values.stored_like(old, value)
    return value
