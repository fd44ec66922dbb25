"""YAML as plain values that remember their lines, with no objects and bounded aliases."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from missiontree.errors import InputError, Location, quoted, suggest
from missiontree.formats.text import plain_spaces

_MAX_DEPTH = 32
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "seq", "map"))}
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_QUOTED_OR_NOT = re.compile(r"""((?<!\w)(?:"[^"\n]{0,999}"|'[^'\n]{0,999}'))|[^\x00-\x7f]+""")
_INTEGER = re.compile(r"[-+]?\d{1,18}")
_REAL = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


@dataclass(slots=True)
class Value:
    """A scalar's text, a list or a mapping. Each accessor checks the shape and explains a wrong one."""

    content: "str | list[Value] | dict[str, Value]"
    file: Path | str
    line: int
    is_quoted: bool = False
    size: int = 1  # values in here once aliases are expanded
    depth: int = 0

    def error(self, message: str) -> InputError:
        return InputError(message, Location(self.file, self.line))

    @property
    def is_null(self) -> bool:
        return not self.is_quoted and self.content in ("", "~", "null", "Null", "NULL")

    def text(self, what: str) -> str:
        if not isinstance(self.content, str) or self.is_null:
            raise self.error(f"{what} must be a word.")
        return self.content.strip()

    def flag(self, what: str) -> bool:
        if not isinstance(self.content, str) or self.content.lower() not in _BOOLEANS:
            raise self.error(f"{what} must be true or false.")
        return _BOOLEANS[self.content.lower()]

    def number(self, what: str) -> float:
        if not isinstance(self.content, str):
            raise self.error(f"{what} must be one number.")
        try:
            number = float(self.content.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.error(f"{what} must be a number such as 1.5, not {quoted(self.content)}.")
        return number

    def items(self, what: str) -> "list[Value]":
        if isinstance(self.content, list):
            return self.content
        if self.is_null:
            return []
        raise self.error(f'{what} must be a list: [a, b], or one "- " item a line.')

    def mapping(self, what: str) -> "dict[str, Value]":
        if isinstance(self.content, dict):
            return self.content
        if self.is_null:
            return {}
        raise self.error(f'{what} must be made of "key: value" pairs.')

    def fields(self, what: str, required: str, optional: str = "") -> "dict[str, Value]":
        """A mapping with these space-separated keys and no others, in any letter case."""
        known = (required + " " + optional).split()
        fields: dict[str, Value] = {}
        for written, value in self.mapping(what).items():
            key = written.strip().lower()
            key = key if key in known else key.replace("colour", "color")
            if key not in known:
                raise value.error(f"{what} has no key {quoted(written)}. {suggest(key, known, 'Its keys')}")
            if key in fields:
                raise value.error(f"The key {quoted(key)} is given twice. Keep one.")
            fields[key] = value
        for key in required.split():
            if key not in fields:
                raise self.error(f'{what} needs the key "{key}".')
        return fields

    def plain(self) -> Any:
        """As Python numbers, booleans, strings, lists and dicts."""
        if isinstance(self.content, list):
            return [item.plain() for item in self.content]
        if isinstance(self.content, dict):
            return {key: item.plain() for key, item in self.content.items()}
        if self.is_quoted:
            return self.content
        if _INTEGER.fullmatch(self.content):
            return int(self.content)
        if len(self.content) < 100 and _REAL.fullmatch(self.content):
            return float(self.content)
        return (
            None if self.is_null else {"true": True, "false": False}.get(self.content.lower(), self.content)
        )


def parse_yaml(text: str, source: Path | str, max_values: int) -> Value:
    """The one document in the text, which may hold `max_values` values once aliases are expanded."""
    if not text.isascii():
        text = _QUOTED_OR_NOT.sub(lambda match: match[1] or plain_spaces(match[0]), text)
    try:
        return _Composer(yaml.parse(text, _LOADER), source, max_values).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        line = mark.line + 1 if mark else None
        context = f" {error.context} from line {error.context_mark.line + 1}" if error.context_mark else ""
        tabbed = line is not None and "\t" in "".join(text.split("\n")[line - 1 : line])
        fix = "Indent with spaces, not tabs." if tabbed else "Check the indentation, colons and brackets."
        raise InputError(f"Not valid YAML: {error.problem}{context}. {fix}", Location(source, line)) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError("Not valid YAML: remove the control character.", Location(source, line)) from None


class _Composer:
    """Builds values from parser events, so that limits apply while reading and not after."""

    def __init__(self, events: Iterator[Any], source: Path | str, max_values: int) -> None:
        self._events = events
        self._source = source
        self._max_values = max_values
        self._count = 0
        self._anchors: dict[str, Value] = {}

    def document(self) -> Value:
        root = Value("", self._source, 1)
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, 0)
                if not root.is_null and not value.is_null:
                    raise value.error('A second document starts here. Remove the "---" above it.')
                root = value if root.is_null else root
        return root

    def _value(self, event: Any, level: int) -> Value:
        value = Value("", self._source, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise value.error(f"The alias *{event.anchor} has no finished anchor above it.")
            target = self._anchors[event.anchor]
            self._admit(value, target.size, level + target.depth)
            return target
        if event.tag not in _PLAIN_TAGS:
            raise value.error(f"YAML tags such as {quoted(event.tag)} are not allowed. Write plain values.")
        count_before = self._count
        self._admit(value, 1, level)
        if isinstance(event, yaml.ScalarEvent):
            value.content, value.is_quoted = event.value, bool(event.style)
        else:
            children = []
            while not isinstance(child := next(self._events), yaml.CollectionEndEvent):
                children.append(self._value(child, level + 1))
            value.content = children if isinstance(event, yaml.SequenceStartEvent) else _paired(children)
            value.size = self._count - count_before
            value.depth = 1 + max((child.depth for child in children), default=0)
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _admit(self, value: Value, count: int, level: int) -> None:
        self._count += count
        if self._count > self._max_values:
            raise value.error(f"Too large: more than {self._max_values:,} values, counting aliases in full.")
        if level > _MAX_DEPTH:
            raise value.error(f"Values may nest at most {_MAX_DEPTH} levels deep.")


def _paired(children: list[Value]) -> dict[str, Value]:
    merged: dict[str, Value] = {}
    own: dict[str, Value] = {}
    for key, value in zip(children[::2], children[1::2], strict=True):
        name = key.text("A key")
        if name == "<<":
            merged |= value.mapping('What follows "<<"')
        elif name in own:
            raise key.error(f"The key {quoted(name)} is given twice. Keep one.")
        else:
            # A block that starts under its key is reported at the key's line.
            own[name] = Value(value.content, value.file, key.line, value.is_quoted, value.size, value.depth)
    return merged | own
