"""A tree as textbooks draw it: from the top down, with signs for the control nodes."""

import re
import unicodedata
from contextlib import suppress
from itertools import zip_longest
from xml.etree.ElementTree import Element, SubElement, tostring

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from missiontree.errors import printable
from missiontree.trees.context import outcome_of, type_of
from missiontree.trees.conversion import to_text

FILLS = {"Control": "#dbe8fb", "Decorator": "#ece2f7", "SubTree": "#fdeccd", "Action": "#dff2e3"}
FILLS["Condition"] = "#fbf6cf"
_OUTCOMES = {
    Status.SUCCESS: ("✓ ", "#cdeed6"),
    Status.FAILURE: ("✗ ", "#fbd0cd"),
    Status.RUNNING: ("▶ ", "#fde7b4"),
}
_SIGNS = (("Sequence", "→"), ("Fallback|Selector", "?"), ("^Parallel", "⇉"))
_LONGEST_VALUE = 48  # characters
_CHARACTER, _LINE, _PAD, _GAP, _DROP = 7.3, 15, 8, 12, 30  # px, for 12 px monospace
_STROKE = "#6b7480"


def category_of(node: Behaviour) -> str:
    category = getattr(node, "category", ("Action", "Decorator", "Control")[min(len(node.children), 2)])
    return category if category in FILLS else "Action"


def label(node: Behaviour) -> list[str]:
    """The name, with the type if that differs, and then a line for each port that was given."""
    given = {**getattr(node, "given", {}), **getattr(node, "remap", {})}
    lines = [node.name if node.name == type_of(node) else f"{node.name} ({type_of(node)})"]
    for port, value in given.items():
        text = f"<{type(value).__name__}>"
        with suppress(ValueError):
            text = " ".join(to_text(value).split())
        lines.append(f"{port}={text if len(text) <= _LONGEST_VALUE else text[: _LONGEST_VALUE - 1] + '…'}")
    return [printable(line) for line in lines]


def columns(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)


def top_down_svg(root: Behaviour, with_outcomes: bool = False, with_subtrees: bool = False) -> str:
    """A subtree is drawn shut, unless a failure lies in it. `with_subtrees` draws each once below."""
    subtrees = {
        getattr(node, "tree_id", type_of(node)): node
        for node in reversed(list(root.iterate()) if with_subtrees else [])
        if category_of(node) == "SubTree" and node is not root and node.children
    }
    tops = [_Box(each, with_outcomes, is_root=True) for each in (root, *subtrees.values())]
    width = f"{max(top.span for top in tops) + _GAP:.0f}"
    height = f"{sum(sum(top.levels()) for top in tops) - _DROP + 2 * _PAD:.0f}"
    svg = Element(
        "svg", {"xmlns": "http://www.w3.org/2000/svg", "font-family": "monospace", "font-size": "12"}
    )
    svg.attrib |= {
        "width": width,
        "height": height,
        "viewBox": f"0 0 {width} {height}",
        "text-anchor": "middle",
    }
    SubElement(svg, "title").text = printable(root.name)
    SubElement(svg, "rect", width="100%", height="100%", fill="white")
    y = float(_PAD)
    for top in tops:
        top.draw(svg, (int(width) - top.span) / 2, y, top.levels())
        y += sum(top.levels())
    return tostring(svg, encoding="unicode") + "\n"


class _Box:
    def __init__(self, node: Behaviour, with_outcomes: bool, is_root: bool = False) -> None:
        self._category, self._lines = category_of(node), label(node)
        outcome = outcome_of(node) if with_outcomes else Status.INVALID
        if node.children and (sign := _sign_of(type_of(node))):
            self._lines[0] = sign if node.name == type_of(node) else f"{sign} {printable(node.name)}"
        mark, self._fill = _OUTCOMES.get(outcome, ("", "#f1f3f6" if with_outcomes else FILLS[self._category]))
        self._lines[0] = mark + self._lines[0]
        is_shut = self._category == "SubTree" and not is_root and outcome is not Status.FAILURE
        self._children = [] if is_shut else [_Box(child, with_outcomes) for child in node.children]
        self._width = _CHARACTER * max(2, *map(columns, self._lines)) + 3 * _PAD
        self.height = _LINE * len(self._lines) + _PAD + 2
        self.span: float = max(self._width + _GAP, sum(child.span for child in self._children))

    def levels(self) -> list[float]:
        """The height of each row, from its own down."""
        below = zip_longest(*(child.levels() for child in self._children), fillvalue=0.0)
        return [self.height + _DROP, *map(max, below)]

    def draw(self, svg: Element, left: float, top: float, levels: list[float]) -> float:
        """Returns where its middle is."""
        edge, below = left + (self.span - sum(child.span for child in self._children)) / 2, []
        for child in self._children:
            below.append(child.draw(svg, edge, top + levels[0], levels[1:]))
            edge += child.span
        half = (self._width + _GAP) / 2
        middle = (below[0] + below[-1]) / 2 if below else left + half
        x = min(max(middle, left + half), left + self.span - half)
        for child_x in below:
            bend = top + levels[0] - _DROP / 2
            link = f"M{x:.0f} {top + self.height:.0f}V{bend:.0f}H{child_x:.0f}v{_DROP / 2:.0f}"
            SubElement(svg, "path", d=link, fill="none", stroke=_STROKE)
        SubElement(svg, "path", d=self._outline(x - self._width / 2, top), fill=self._fill, stroke=_STROKE)
        for row, line in enumerate(self._lines):
            style = {"fill": "#444c56"} if row else {"font-weight": "bold", "fill": "#1b2430"}
            SubElement(svg, "text", style, x=f"{x:.0f}", y=f"{top + _LINE * (row + 1) + 1:.0f}").text = line
        return x

    def _outline(self, left: float, top: float) -> str:
        width, height, inner = round(self._width), self.height, round(self._width) - 2 * _PAD
        if self._category == "Decorator":
            side = f"h{inner}l{_PAD} {height / 2}l{-_PAD} {height / 2}h{-inner}l{-_PAD} {-height / 2}"
            return f"M{left + _PAD:.0f} {top:.0f}{side}z"
        if self._category == "Condition":
            arc = f"a{_PAD} {height / 2} 0 0 1 0"
            return f"M{left + _PAD:.0f} {top:.0f}h{inner}{arc} {height}h{-inner}{arc} {-height}"
        bars = f"m4 0v{height}m{width - 8} 0v{-height}" if self._category == "SubTree" else ""
        return f"M{left:.0f} {top:.0f}h{width}v{height}h{-width}z{bars}"


def _sign_of(type_name: str) -> str:
    sign = next((sign for pattern, sign in _SIGNS if re.search(pattern, type_name)), "")
    has_memory = bool(re.search("Memory|Star", type_name))
    return sign and f"{'R' * type_name.startswith('Reactive')}{sign}{'*' * has_memory}"
