"""Lines and indentation in text that keeps its own line endings."""

import re

_NEWLINE = re.compile(r"\r\n|\n|\r")


def newline_of(text: str) -> str:
    found = _NEWLINE.search(text)
    return found[0] if found else "\n"


def line_start(text: str, at: int) -> int:
    after_feed = text.rfind("\n", 0, at) + 1
    return max(after_feed, text.rfind("\r", after_feed, at) + 1)


def line_end(text: str, at: int) -> int:
    """Where its line ending begins."""
    found = _NEWLINE.search(text, at)
    return found.start() if found else len(text)


def indent_before(text: str, at: int) -> str | None:
    """None if something else stands before this place on its line."""
    before = text[line_start(text, at) : at]
    return None if before.strip() else before


def without_lines(text: str, start: int, end: int) -> str:
    """The text without this stretch, and without its lines if nothing else is on them."""
    first, last = line_start(text, start), line_end(text, end)
    if text[first:start].strip() or text[end:last].strip():
        return text[:start] + text[end:]
    ending = _NEWLINE.match(text, last)
    return text[:first] + text[ending.end() if ending else last :]


def reindented(fragment: str, old: str, new: str, newline: str) -> str:
    """Its lines after the first, moved from one indentation to another."""
    first, *rest = _NEWLINE.split(fragment)
    return newline.join((first, *(new + line.removeprefix(old) if line.strip() else line for line in rest)))


def count_lines(text: str, start: int, end: int) -> int:
    return len(_NEWLINE.findall(text, start, end))
