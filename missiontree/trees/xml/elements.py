"""XML text to elements that know their lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from missiontree.errors import InputError, Location
from missiontree.formats.text import plain_spaces
from missiontree.trees.context import MAX_LEVELS, MAX_NODES

_WRAPPERS = 2  # <root> and <BehaviorTree> are not nodes
_MAX_ELEMENTS = 2 * MAX_NODES  # leaves room for models and unused trees
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")
_COMMENT_OR_VALUE = re.compile(r"""<!--.*?(?:-->|\Z)|=\s{0,99}(?:"[^"]*"|'[^']*')""", re.DOTALL)
_VALUE_OR_ODD = re.compile(r"""((?<==)"[^"\n]{0,999}")|[^\x00-\x7f]+""")
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});)")
_LOOKS_LIKE_TAGS = re.compile(r"/>|>\s*\n\s*<")  # what a value swallows when its closing quote is missing


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    location: Location
    children: "list[Element]" = field(default_factory=list)

    def error(self, message: str) -> InputError:
        return InputError(message, self.location)

    def walk(self) -> "Iterator[Element]":
        """This element and all below it, in document order."""
        pending = [self]
        while pending:
            element = pending.pop()
            yield element
            pending += element.children[::-1]


def parse_elements(text: str, source: Path | str) -> Element:
    """The outermost element. DTDs, and so entities, are refused."""
    # The text is already decoded, so the declaration has done its job; it may also follow blank lines.
    text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)
    try:
        return _parse(text, source)
    except InputError as error:
        if not isinstance(error.__context__, expat.ExpatError):
            raise
    # BehaviorTree.CPP's reader lets "<" and "&" stand bare in a value, and "--" in a comment.
    text = _VALUE_OR_ODD.sub(lambda match: match[1] or plain_spaces(match[0]), text)
    return _parse(_BARE_AMPERSAND.sub("&amp;", _COMMENT_OR_VALUE.sub(_mended, text)), source)


def _mended(match: re.Match[str]) -> str:
    if match[0].startswith("<!--"):
        return "\n" * match[0].count("\n") if match[0].endswith("-->") else match[0]
    return (
        match[0].replace("<", "&lt;")
        if "<" in match[0] and not _LOOKS_LIKE_TAGS.search(match[0])
        else match[0]
    )


def _parse(text: str, source: Path | str) -> Element:
    parser = expat.ParserCreate("utf-8")
    top = Element("", {}, Location(source))
    open_elements = [top]
    count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        element = Element(tag, attributes, Location(source, parser.CurrentLineNumber))
        if len(open_elements) > MAX_LEVELS + _WRAPPERS:
            raise element.error(f"A tree may nest at most {MAX_LEVELS} levels deep.")
        if count > _MAX_ELEMENTS:
            raise element.error(f"A tree may have at most {MAX_NODES:,} nodes.")
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def refuse_doctype(*_: object) -> None:
        location = Location(source, parser.CurrentLineNumber)
        raise InputError("DTDs and entities are not allowed. Remove the <!DOCTYPE>.", location)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(text.encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        raise InputError(_explain(error, open_elements[-1], text), Location(source, error.lineno)) from None
    return top.children[0]


def _explain(error: expat.ExpatError, innermost: Element, text: str) -> str:
    cause = expat.ErrorString(error.code)
    if cause in (expat.errors.XML_ERROR_TAG_MISMATCH, expat.errors.XML_ERROR_NO_ELEMENTS):
        if not innermost.tag:
            return 'There is no XML here. A tree file starts with <root BTCPP_format="4">.'
        tag, line = innermost.tag, innermost.location.line
        return f'Not valid XML: <{tag}> from line {line} is not closed. Add </{tag}>, or end it with "/>".'
    line_text = "".join(text.split("\n")[error.lineno - 1 : error.lineno])
    if re.search("[“”‘’]", line_text):
        return 'Not valid XML: this line has curly quotes. Use straight ones (").'
    return f"Not valid XML: {cause} at column {error.offset + 1}. Check the quotes and angle brackets."
