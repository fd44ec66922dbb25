"""A tree at rest, as text, Mermaid or SVG."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement

from py_trees.behaviour import Behaviour

from missiontree.errors import printable
from missiontree.trees.diagram import FILLS, category_of, columns, label
from missiontree.trees.xml.writer import serialize

_MERMAID_SHAPES = {
    "Control": "[]",
    "Decorator": "{{}}",
    "SubTree": "[[]]",
    "Action": "()",
    "Condition": "([])",
}
_CHARACTER, _LINE, _PAD, _COLUMN_GAP, _ROW_GAP = 7.3, 15, 8, 28, 8  # px, for 12 px monospace


def outline(root: Behaviour, is_open: "set[Behaviour] | None" = None) -> Iterator[tuple[Behaviour, str]]:
    """Each node in pre-order with the lines that lead to it. With `is_open`, only those show children."""
    pending = [(root, "", "")]
    while pending:
        node, branches, indent = pending.pop()
        yield node, branches
        if is_open is None or node in is_open:
            for position, child in enumerate(reversed(node.children)):
                pending.append(
                    (child, indent + ("├─" if position else "└─"), indent + ("│ " if position else "  "))
                )


def as_text(root: Behaviour) -> str:
    return "".join(
        f"{branches}{' ' * bool(branches)}{'  '.join(label(node))}\n" for node, branches in outline(root)
    )


def as_mermaid(root: Behaviour, is_top_down: bool = False) -> str:
    numbers = {node: number for number, (node, _) in enumerate(outline(root))}
    lines = ["flowchart TD" if is_top_down else "flowchart LR"]
    for node, number in numbers.items():
        shape = _MERMAID_SHAPES[category_of(node)]
        # Entity codes keep a name from being read as Mermaid, Markdown or HTML.
        text = "<br>".join(
            "".join(c if c.isalnum() or c in " =.," else f"#{ord(c)};" for c in line) for line in label(node)
        )
        link = f"n{numbers[node.parent]} --> " if node is not root and node.parent else ""
        lines.append(f'  {link}n{number}{shape[: len(shape) // 2]}"{text}"{shape[len(shape) // 2 :]}')
    return "\n".join(lines) + "\n"


def as_svg(root: Behaviour) -> str:
    """Left to right, with each parent level with its first child, so that it reads like the file."""
    svg = Element(
        "svg", {"xmlns": "http://www.w3.org/2000/svg", "font-family": "monospace", "font-size": "12"}
    )
    SubElement(svg, "title").text = printable(root.name)
    SubElement(svg, "rect", width="100%", height="100%", fill="white")
    rights: dict[Behaviour | None, tuple[float, float]] = {}  # where each node's links leave it
    top = bottom = widest = 0.0
    for node, _ in outline(root):
        lines = label(node)
        width, height = _CHARACTER * max(map(columns, lines)) + 2 * _PAD, _LINE * len(lines) + _PAD
        parent = None if node is root else node.parent
        if parent is None or parent.children[0] is not node:
            top = bottom + _ROW_GAP
        left, middle = rights[parent][0] + _COLUMN_GAP if parent else _PAD, top + (_LINE + _PAD) / 2
        if parent:
            x, y = rights[parent]
            link = f"M{x:.0f} {y:.0f}h{_COLUMN_GAP / 2:.0f}V{middle:.0f}H{left:.0f}"
            SubElement(svg, "path", d=link, fill="none", stroke="#6b7480")
        box = {"x": left, "y": top, "width": width, "height": height, "rx": 11 if not node.children else 3}
        SubElement(
            svg,
            "rect",
            {k: f"{v:.0f}" for k, v in box.items()},
            fill=FILLS[category_of(node)],
            stroke="#6b7480",
        )
        for row, line in enumerate(lines):
            style = {"fill": "#444c56"} if row else {"font-weight": "bold"}
            SubElement(
                svg, "text", style, x=f"{left + _PAD:.0f}", y=f"{top + _LINE * (row + 1):.0f}"
            ).text = line
        rights[node] = (left + width, middle)
        bottom, widest = max(bottom, top + height), max(widest, left + width)
    size = f"{widest + _PAD:.0f}", f"{bottom + _PAD:.0f}"
    svg.attrib |= {"width": size[0], "height": size[1], "viewBox": f"0 0 {size[0]} {size[1]}"}
    return serialize(svg)
