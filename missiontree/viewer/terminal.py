"""The tree in the terminal, live or at rest."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from py_trees.behaviour import Behaviour
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from missiontree.errors import printable
from missiontree.runtime.runner import Runner
from missiontree.trees import Node, Status

_REFRESH = 0.1  # s
# Shapes as well as colours, for those who cannot tell the colours apart.
_MARKS = {
    Status.RUNNING: ("▶", "bold yellow"),
    Status.SUCCESS: ("✓", "green"),
    Status.FAILURE: ("✗", "red"),
    Status.INVALID: ("·", "dim"),
}


def render_tree(root: Behaviour, max_lines: int) -> Text:
    """A line for each node. To fit, idle branches fold; then it scrolls to the active leaf."""
    rows = _rows(root, fold=False)
    if len(rows) > max_lines:
        rows = _rows(root, fold=True)
    focus = max((index for index, (node, _) in enumerate(rows) if node.status is Status.RUNNING), default=0)
    first = max(min(focus - max_lines // 2, len(rows) - max_lines), 0)
    lines = [_line(node, branches) for node, branches in rows[first : first + max_lines]]
    return Text("\n", no_wrap=True, overflow="ellipsis").join(lines)


@contextmanager
def watching(runner: Runner, console: Console) -> Iterator[None]:
    """Keep the tree on screen while the runner runs."""
    drawn_at = -math.inf

    def draw() -> None:
        nonlocal drawn_at
        if time.monotonic() - drawn_at >= _REFRESH:
            drawn_at = time.monotonic()
            tree = render_tree(runner.cycle.tree.root, max(console.height - 3, 1))
            live.update(Group(tree, Text(), _status_line(runner)), refresh=True)

    with Live(console=console, auto_refresh=False, transient=True) as live:
        runner.observers.append(draw)
        yield


def _status_line(runner: Runner) -> Text:
    cycle = runner.cycle
    phase = f"waiting for {', '.join(cycle.stale)}" if cycle.stale else runner.lifecycle.phase.value
    linear, angular = cycle.state.velocity
    text = f"{cycle.mission_time:5.1f} s  {phase}  {linear:+.2f} m/s  {angular:+.2f} rad/s  Ctrl-C stops"
    return Text(text, "dim", no_wrap=True, overflow="ellipsis")


def _shown_status(node: Behaviour) -> Status:
    return node.outcome if isinstance(node, Node) else node.status


def _rows(root: Behaviour, *, fold: bool) -> list[tuple[Behaviour, str]]:
    rows, pending = [], [(root, "", "")]
    while pending:
        node, branches, indent = pending.pop()
        rows.append((node, branches))
        if not fold or node is root or _shown_status(node) in (Status.RUNNING, Status.FAILURE):
            for position, child in enumerate(reversed(node.children)):
                pending.append(
                    (child, indent + ("├─" if position else "└─"), indent + ("│ " if position else "  "))
                )
    return rows


def _line(node: Behaviour, branches: str) -> Text:
    status = _shown_status(node)
    mark, style = _MARKS[status]
    line = Text.assemble((branches, "dim"), (f"{mark} {printable(node.name)}", style))
    kind = node.type_name if isinstance(node, Node) else type(node).__name__
    if kind != node.name:
        line.append(f" ({printable(kind)})", "dim")
    if node.feedback_message and status is not Status.INVALID:
        line.append(f"  {printable(str(node.feedback_message))}", "cyan")
    return line
