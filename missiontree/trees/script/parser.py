"""Script text to a syntax tree."""

import re
from typing import Any, NamedTuple

from missiontree.errors import quoted
from missiontree.trees.script.values import COMPARISONS, PREFIX, ScriptError

MAX_CHARACTERS = 10_000
MAX_DEPTH = 40
ASSIGNMENTS = (":=", "=", "+=", "-=", "*=", "/=")
_LOOSEST_FIRST = (("||",), ("&&",), tuple(COMPARISONS), ("|", "^"), ("&",), ("+", "-", ".."), ("*", "/"))
_BINDING = {sign: level for level, signs in enumerate(_LOOSEST_FIRST) for sign in signs}
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>0[xX][0-9a-fA-F]+|[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?)(?!\w)
    |(?P<name>@?[^\W\d]\w*)|(?P<text>'[^']*'|"[^"]*")
    |(?P<sign>\.\.|&&|\|\||[-+*/:=!<>]=|[-+*/=!<>&|^~?:;()])|(?P<end>\Z)|(?P<stray>.))""",
    re.VERBOSE | re.DOTALL,
)
_STRAY_HINTS = {
    "'": "the quote is not closed",
    '"': "the quote is not closed",
    "{": "write a key without braces",
    ".": "write numbers as 0.5 or 5.0",
    "%": "there is no remainder operator",
}


class Expression(NamedTuple):
    """`form` is literal, name, prefix, chain (left to right), compare, choose or assign."""

    form: str
    value: Any = None  # the literal, the name, or the operators
    operands: "tuple[Expression, ...]" = ()


class _Token(NamedTuple):
    kind: str
    text: str
    column: int


def parse(text: str) -> list[Expression]:
    """The statements, in order."""
    if len(text) > MAX_CHARACTERS:
        raise ScriptError(f"a script may be at most {MAX_CHARACTERS:,} characters long")
    return _Parser(text).statements()


class _Parser:
    def __init__(self, text: str) -> None:
        matches = ((str(match.lastgroup), match) for match in _TOKEN.finditer(text))
        self._tokens = [_Token(kind, match[kind], match.start(kind) + 1) for kind, match in matches][::-1]
        self._depth = 0

    @property
    def _next(self) -> _Token:
        return self._tokens[-1]

    def statements(self) -> list[Expression]:
        statements = []
        while self._next.kind != "end":
            if not self._take(";"):
                statements.append(self._assignment())
                # The format tolerates a missing ";". After anything but an assignment it is a slip.
                may_run_on = statements[-1].form == "assign" and self._next.kind == "name"
                if self._next.text not in (";", "") and not may_run_on:
                    raise self._unexpected('an operator or ";"')
        if not statements:
            raise ScriptError("the script is empty")
        return statements

    def _assignment(self) -> Expression:
        self._descend()
        result = self._binary(0)
        if self._take("?"):
            chosen = self._assignment()
            self._expect(":")
            result = Expression("choose", None, (result, chosen, self._assignment()))
        elif sign := self._take(*ASSIGNMENTS):
            if result.form != "name":
                raise ScriptError(f"{sign} needs a name on its left; to compare, write ==")
            result = Expression("assign", sign, (result, self._assignment()))
        self._depth -= 1
        return result

    def _binary(self, loosest: int) -> Expression:
        self._descend()
        result = self._operand()
        while (level := _BINDING.get(self._next.text, -1)) >= loosest:
            signs, operands = [], [result]
            while sign := self._take(*_LOOSEST_FIRST[level]):
                signs.append(sign)
                operands.append(self._binary(level + 1))
            result = Expression("compare" if signs[0] in COMPARISONS else "chain", signs, tuple(operands))
        self._depth -= 1
        return result

    def _operand(self) -> Expression:
        if sign := self._take(*PREFIX):
            return Expression("prefix", sign, (self._binary(len(_LOOSEST_FIRST)),))
        if self._take("("):
            inner = self._assignment()
            self._expect(")")
            return inner
        kind, text, _ = self._next
        if kind not in ("number", "name", "text"):
            raise self._unexpected("a number, a name or 'text'")
        self._tokens.pop()
        if text in ("True", "False"):
            raise ScriptError(f"write {text.lower()}, in lower case")
        if kind == "name" and text not in ("true", "false"):
            return Expression("name", text)
        if kind == "number":
            return Expression("literal", _number(text))
        return Expression("literal", text[1:-1] if kind == "text" else float(text == "true"))

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise ScriptError("it nests too deeply; split it into statements")

    def _take(self, *signs: str) -> str:
        return self._tokens.pop().text if self._next.text in signs else ""

    def _expect(self, sign: str) -> None:
        if not self._take(sign):
            raise self._unexpected(f'"{sign}"')

    def _unexpected(self, wanted: str) -> ScriptError:
        kind, text, column = self._next
        found = "the end" if kind == "end" else f"{quoted(text)} at column {column}"
        words = {"and": "write &&", "or": "write ||", "(": "there are no calls"}
        hint = (_STRAY_HINTS if kind == "stray" else words).get(text)
        return ScriptError(f"expected {wanted}, not {found}" + (f"; {hint}" if hint else ""))


def _number(text: str) -> int | float:
    is_hex = text[:2].lower() == "0x"
    if (is_hex or text.isdigit()) and len(text) > 19:
        raise ScriptError(f"the number {quoted(text)} is too large")
    return int(text, 16) if is_hex else int(text) if text.isdigit() else float(text)
