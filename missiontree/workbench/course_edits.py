"""Edits to the text of a course file. Only the changed values are rewritten, so comments stay."""

import copy
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import yaml

from missiontree.errors import InputError
from missiontree.formats.text import without_stray_bytes
from missiontree.formats.yaml_document import parse_yaml
from missiontree.workbench.lines import indent_before, line_end, newline_of, without_lines

Keys = Sequence[str | int]  # from the top of the file down to a value

MOST_CHARACTERS = 200_000
_WORD = re.compile(r"(?i)(?!(?:true|false|null|yes|no|on|off)$)[a-z_](?:[\w./ -]*\w)?")
_BY_HAND = "This part of the course is written in a way that cannot be changed here. Use a text editor."


def values_in(text: str) -> Any:
    """With keys in lower case, as the course reader takes them. The briefing's stay as they are."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"A course of over {MOST_CHARACTERS:,} characters can be run here, but not edited.")
    return _lowered(parse_yaml(_readable(text), "course", MOST_CHARACTERS).plain())


def typed_value(text: str) -> Any:
    """As it would be read in the file, or else as plain text."""
    with suppress(InputError):
        if (value := parse_yaml(text, "value", MOST_CHARACTERS).plain()) is not None:
            return value
    return text


def with_value(text: str, keys: Keys, value: Any) -> str:
    """None takes the value away. An index one past the end of a list adds to it."""
    try:
        wanted = _changed(values_in(text), keys, value)
        edited = _edited(text, keys, value)
        if _tidied(values_in(edited)) == _tidied(wanted):  # an alias, for one, would change in two places
            return edited
    except (LookupError, TypeError, AttributeError, ValueError, InputError, yaml.YAMLError):
        pass
    raise InputError(_BY_HAND)


def _edited(text: str, keys: Keys, value: Any) -> str:
    node: Any = yaml.compose(_readable(text), yaml.SafeLoader)
    owner = None
    for depth, key in enumerate(keys):
        entry = _entry(node, key)
        if entry is None:
            if value is None:
                return text
            for inner in reversed(keys[depth + 1 :]):
                value = {inner: value} if isinstance(inner, str) else [value]
            return _added(text, node, owner, key, value)
        if value is None and depth == len(keys) - 1:
            is_last = len(node.value) == 1 and depth == 1
            return _edited(text, keys[:1], None) if is_last else _removed(text, node, entry)
        owner, node = entry
    return _replaced(text, node, owner, keys, value)


def _entry(node: Any, key: str | int) -> tuple[Any, Any] | None:
    """The key's node, which an item of a list lacks, and the value's."""
    if isinstance(node, yaml.SequenceNode) and isinstance(key, int):
        return (None, node.value[key]) if key < len(node.value) else None
    pairs = node.value if isinstance(node, yaml.MappingNode) else []
    alike = [pair for pair in pairs if key in (pair[0].value, _usual_key(pair[0].value))]
    return min(alike, key=lambda pair: pair[0].value != key, default=None)


def _replaced(text: str, node: Any, owner: Any, keys: Keys, value: Any) -> str:
    old = values_in(text)
    for key in keys:
        old = old[key]
    if old == value and (keys[0] != "briefing" or type(old) is type(value)):  # there, 2 and 2.0 differ
        return text
    if isinstance(old, dict) and isinstance(value, dict) and old.keys() & value.keys():
        for key in {**value, **old}:
            text = text if old.get(key) == value.get(key) else _edited(text, [*keys, key], value.get(key))
        return text
    if isinstance(old, list) and isinstance(value, list) and len(old) == len(value) and _is_block(node):
        for index, item in enumerate(value):
            text = text if old[index] == item else _edited(text, [*keys, index], item)
        return text
    if owner and (_is_block(node) or old is None):
        return f"{text[: owner.end_mark.index]}: {_flow(value)}{text[_end(node) :]}"
    return f"{text[: node.start_mark.index]}{_flow(value)}{text[_end(node) :]}"


def _added(text: str, node: Any, owner: Any, key: str | int, value: Any) -> str:
    entry, newline = (
        _flow(value) if isinstance(key, int) else f"{_flow(key)}: {_flow(value)}",
        newline_of(text),
    )
    if isinstance(node, yaml.ScalarNode) or not node.value:
        whole = f"[{entry}]" if isinstance(key, int) else f"{{{entry}}}"
        return f"{text[: owner.end_mark.index]}: {whole}{text[_end(node) :]}"
    if node.flow_style:
        end = _end(node.value[-1] if isinstance(key, int) else node.value[-1][1])
        return f"{text[:end]}, {entry}{text[end:]}"
    end, margin = line_end(text, _end(node)), newline + " " * int(node.start_mark.column)
    if isinstance(key, int):
        entry = f"- {entry}"
    elif isinstance(value, list) and value and isinstance(value[0], list | dict):
        entry = f"{key}:" + "".join(f"{margin}- {_flow(item)}" for item in value)
    return text[:end] + margin + entry + text[end:]


def _removed(text: str, node: Any, entry: tuple[Any, Any]) -> str:
    entries = node.value if isinstance(node, yaml.MappingNode) else [(None, item) for item in node.value]
    spans = [((key or value).start_mark.index, _end(value)) for key, value in entries]
    position = [value for _, value in entries].index(entry[1])
    start, end = spans[position]
    if _is_block(node) and entry[0] is None:
        start = text.rindex("-", 0, start)
    if _is_block(node) and indent_before(text, start) is not None:
        return without_lines(text, start, line_end(text, end))
    if position + 1 < len(spans):
        return text[:start] + text[spans[position + 1][0] :]
    return text[: spans[position - 1][1] if position else start] + text[end:]


def _is_block(node: Any) -> bool:
    return isinstance(node, yaml.CollectionNode) and not node.flow_style


def _end(node: Any) -> int:
    """A block's own end lies beyond the comments that follow it."""
    while _is_block(node):
        node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
    return int(node.end_mark.index)


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str) and _WORD.fullmatch(value):
        return value
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _readable(text: str) -> str:
    """With every character still in its place."""
    return without_stray_bytes(text).replace("\N{NO-BREAK SPACE}", " ")


def _usual_key(key: str) -> str:
    return key.strip().lower().replace("colour", "color")


def _lowered(value: Any) -> Any:
    if isinstance(value, dict):
        pairs = ((_usual_key(key), each) for key, each in value.items())
        return {key: each if key == "briefing" else _lowered(each) for key, each in pairs}
    return [_lowered(each) for each in value] if isinstance(value, list) else value


def _changed(old: Any, keys: Keys, value: Any) -> Any:
    if not keys:
        return value
    key = keys[0]
    new: Any = copy.copy(old) or ({} if isinstance(key, str) else [])
    if isinstance(key, int) and key == len(new):
        new.append(None)
    new[key] = _changed(new.get(key) if isinstance(key, str) else new[key], keys[1:], value)
    if value is None and len(keys) == 1:
        del new[key]
    return new


def _tidied(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value not in (None, [], {})}
