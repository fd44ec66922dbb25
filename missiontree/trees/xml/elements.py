"""XML text to elements that know their lines."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from missiontree.errors import InputError, Location

MAX_LEVELS = 256
MAX_NODES = 65_535
_WRAPPERS = 2  # <root> and <BehaviorTree> are not nodes
_MAX_ELEMENTS = 2 * MAX_NODES  # leaves room for models and unused trees
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    location: Location
    children: "list[Element]" = field(default_factory=list)

    def error(self, message: str) -> InputError:
        return InputError(message, self.location)


def parse_elements(text: str, source: Path | str) -> Element:
    """The outermost element. DTDs, and so entities, are refused."""
    parser = expat.ParserCreate("utf-8")
    top = Element("", {}, Location(source))
    open_elements = [top]
    count = 0

    def here() -> Location:
        return Location(source, parser.CurrentLineNumber)

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        element = Element(tag, attributes, here())
        if len(open_elements) > MAX_LEVELS + _WRAPPERS:
            raise element.error(f"A tree may nest at most {MAX_LEVELS} levels deep.")
        if count > _MAX_ELEMENTS:
            raise element.error(f"A tree may have at most {MAX_NODES:,} nodes.")
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def refuse_doctype(*_: object) -> None:
        raise InputError("DTDs and entities are not allowed. Remove the <!DOCTYPE>.", here())

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.StartDoctypeDeclHandler = refuse_doctype
    # The text is already decoded, so the declaration has done its job; it may also follow blank lines.
    text = _DECLARATION.sub(lambda match: "\n" * match[0].count("\n"), text)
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
    if re.search("[“”‘’]", "".join(text.split("\n")[error.lineno - 1 : error.lineno])):
        return 'Not valid XML: this line has curly quotes. Use straight ones (").'
    return f"Not valid XML: {cause} at column {error.offset + 1}. Check the quotes and angle brackets."
