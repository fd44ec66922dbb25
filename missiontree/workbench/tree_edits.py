"""Edits to the text of a tree file. Each changes only the characters that it must.

Each takes tags of that text, and gives the new text with the place of the node to select.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple
from xml.sax.saxutils import escape

from missiontree.errors import InputError, quoted
from missiontree.workbench.lines import indent_before, line_end, newline_of, reindented, without_lines
from missiontree.workbench.tags import Tag, find_tags

_NAME = re.compile(r"[^\W\d][\w.-]{0,99}")
_COMMENTS_ABOVE = re.compile(r"(?:^[ \t]*<!--(?:(?!-->).)*-->\s*)+\Z", re.DOTALL | re.MULTILINE)
_COMMENT_BESIDE = re.compile(r"[ \t]*<!--(?:(?!-->)[^\r\n])*-->(?=[ \t]*[\r\n])")
_DISABLED = re.compile(r"true(?: \|\| \((.*)\))?")
_USUAL_STEP = "  "


class Edited(NamedTuple):
    text: str
    at: int


class Fragment(NamedTuple):
    """An element's text, perhaps with comments round it."""

    text: str
    indent: str = ""  # that its first line had


def new_node(name: str, tree_id: str | None = None) -> Fragment:
    reference = "" if tree_id is None else f" ID={_quoted(tree_id)}"
    return Fragment(f"<{_checked(name)}{reference}/>")


def copy_of(tag: Tag) -> Fragment:
    return Fragment(tag.text[tag.start : tag.end], _indent(tag))


def set_attribute(tag: Tag, name: str, value: str | None) -> Edited:
    """None takes it away."""
    text, old = tag.text, tag.attributes.get(_checked(name))
    if old is None and value is not None:
        end = max((each.end for each in tag.attributes.values()), default=tag.name_end)
        text = f"{text[:end]} {name}={_quoted(value)}{text[end:]}"
    elif old and value is None:
        text = text[: old.start] + text[old.end :]
    elif old and value is not None and value != old.value:
        text = text[: old.value_start] + _quoted(value, text[old.value_start]) + text[old.end :]
    return Edited(text, tag.start)


def insert(fragment: Fragment, target: Tag, where: str) -> Edited:
    """`where` is "before", "after", or "into" for its last child."""
    text, newline = target.text, newline_of(target.text)
    if where == "into" and target.children:
        return insert(fragment, target.children[-1], "after")
    own_line = "" if indent_before(text, target.start) is None else newline + _indent(target)
    step = _step(target) if where == "into" and own_line else ""
    body = reindented(fragment.text, fragment.indent, _indent(target) + step, newline)
    start, end = _with_comments(target)
    if where == "before":
        head, tail = text[:start], own_line + text[start:]
    elif where == "after":
        head, tail = text[:end] + own_line, text[end:]
    elif target.close_start is None:
        head = f"{text[: target.open_end - 2].rstrip()}>{own_line}{step}"
        tail = f"{own_line}</{target.name}>{text[target.end :]}"
    else:
        head = text[: target.close_start].rstrip() + own_line + step
        tail = own_line + text[target.close_start :]
    return Edited(head + body + tail, len(head) + find_tags(body)[0].start)


def delete(tag: Tag) -> Edited:
    """Comments outside it stay. The node after it is selected, or else the one before."""
    assert tag.parent is not None
    siblings, text = tag.parent.children, without_lines(tag.text, tag.start, tag.end)
    position = siblings.index(tag)
    if position + 1 < len(siblings):
        return Edited(text, siblings[position + 1].start + len(text) - len(tag.text))
    return Edited(text, (siblings[position - 1] if position else tag.parent).start)


def move(tag: Tag, target: Tag, where: str) -> Edited:
    """The comments just above it and beside it go along."""
    if tag.holds(target):
        raise InputError("A node cannot be moved into itself.")
    start, end = _with_comments(tag)
    rest = without_lines(tag.text, start, end)
    at = target.start - (len(tag.text) - len(rest) if target.start > tag.start else 0)
    return insert(Fragment(tag.text[start:end], _indent(tag)), tag_at(rest, at), where)


def wrap(tag: Tag, name: str) -> Edited:
    text, newline, indent = tag.text, newline_of(tag.text), _indent(tag)
    own_line, step = ("", "") if indent_before(text, tag.start) is None else (newline + indent, _step(tag))
    inner = reindented(text[tag.start : tag.end], indent, indent + step, newline)
    wrapped = f"<{_checked(name)}>{own_line}{step}{inner}{own_line}</{name}>"
    return Edited(text[: tag.start] + wrapped + text[tag.end :], tag.start)


def unwrap(tag: Tag) -> Edited:
    """Its children take its place."""
    if not tag.children:
        raise InputError("This node has no children to take its place.")
    text, newline = tag.text, newline_of(tag.text)
    inner = reindented(
        text[tag.open_end : tag.close_start].strip(), _indent(tag.children[0]), _indent(tag), newline
    )
    return Edited(text[: tag.start] + inner + text[tag.end :], tag.start + find_tags(inner)[0].start)


def retype(tag: Tag, name: str, category: str, dropped: Iterable[str]) -> Edited:
    """`dropped` are the ports that the new type does not have."""
    is_explicit = tag.is_explicit
    for attribute in (*dropped, "ID"):
        value = _checked(name) if attribute == "ID" and is_explicit else None
        tag = tag_at(*set_attribute(tag, attribute, value))
    text, name = tag.text, category.replace("SubTree", "Action") if is_explicit else _checked(name)
    if tag.close_start is not None:
        text = f"{text[: tag.close_start]}</{name}>{text[tag.end :]}"
    return Edited(f"{text[: tag.start]}<{name}{text[tag.name_end :]}", tag.start)


def is_disabled(tag: Tag) -> bool:
    return bool(_DISABLED.fullmatch(tag.get("_skipIf") or ""))


def toggle_disabled(tag: Tag) -> Edited:
    """By a script that BehaviorTree.CPP understands too. One that was there comes back afterwards."""
    _need_format_4(tag)
    script = tag.get("_skipIf") or ""
    if disabled := _DISABLED.fullmatch(script):
        return set_attribute(tag, "_skipIf", disabled[1])
    return set_attribute(tag, "_skipIf", f"true || ({script})" if script.strip() else "true")


def extract(tag: Tag, tree_id: str) -> Edited:
    """It becomes a tree of its own, which shares the blackboard's keys."""
    _need_format_4(tag)
    tree = tag.tree
    assert tree is not None
    assert tree.parent is not None
    if _checked(tree_id) in (each.get("ID") for each in tree.parent.children):
        raise InputError(f"There is already a tree named {quoted(tree_id)}.")
    added = insert(Fragment(f"<BehaviorTree ID={_quoted(tree_id)}/>"), tree, "after")
    text = insert(copy_of(tag), tag_at(*added), "into").text
    text = f'{text[: tag.start]}<SubTree ID={_quoted(tree_id)} _autoremap="true"/>{text[tag.end :]}'
    if tree.get("ID"):
        return Edited(text, tag.start)
    own_id = tree.parent.get("main_tree_to_execute") or "MainTree"
    named = set_attribute(tag_at(text, tree.start), "ID", own_id).text
    return Edited(named, tag.start + len(named) - len(text))


def tag_at(text: str, at: int) -> Tag:
    return next(tag for tag in find_tags(text) if tag.start == at)


def _need_format_4(tag: Tag) -> None:
    root = tag.tree.parent if tag.tree else None
    if root is None or (root.get("BTCPP_format") or "").strip() != "4":
        raise InputError(
            'This needs format 4. "missiontree show FILE -o NEW.xml" writes a copy in it, with no comments.'
        )


def _with_comments(tag: Tag) -> tuple[int, int]:
    text, start = tag.text, tag.start
    if indent_before(text, start) is None or tag.parent is None:
        return start, tag.end
    position = tag.parent.children.index(tag)
    since = line_end(text, tag.parent.children[position - 1].end if position else tag.parent.open_end)
    if above := _COMMENTS_ABOVE.search(text, since, start):
        start = text.index("<", above.start())
    beside = _COMMENT_BESIDE.match(text, tag.end)
    return start, beside.end() if beside else tag.end


def _indent(tag: Tag) -> str:
    indent = indent_before(tag.text, tag.start)
    return indent if indent is not None else _indent(tag.parent) if tag.parent else ""


def _step(tag: Tag) -> str:
    """The indentation that this part of the file gives each level."""
    while tag.parent:
        if step := _indent(tag).removeprefix(_indent(tag.parent)):
            return step
        tag = tag.parent
    return _USUAL_STEP


def _checked(name: str) -> str:
    if not _NAME.fullmatch(name):
        raise InputError(f"{quoted(name)} cannot be a name. Start with a letter, and use no spaces.")
    return name


def _quoted(value: str, quote: str = '"') -> str:
    special = {quote: "&quot;" if quote == '"' else "&apos;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
    return quote + escape(value, special).replace("&gt;", ">") + quote
