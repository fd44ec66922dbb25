"""The tree in the terminal, live or at rest."""

import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from py_trees.behaviour import Behaviour
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from missiontree.errors import as_text, printable
from missiontree.runtime.lifecycle import Phase
from missiontree.runtime.runner import Runner
from missiontree.trees import Node, Status
from missiontree.trees.context import outcome_of, type_of
from missiontree.viewer.diagrams import outline
from missiontree.viewer.keys import reading_keys

_REFRESH = 0.1  # s
_RESULT_LINES = 10
# Shapes as well as colours, for those who cannot tell the colours apart.
_MARKS = {
    Status.RUNNING: ("▶", "bold yellow"),
    Status.SUCCESS: ("✓", "green"),
    Status.FAILURE: ("✗", "red"),
    Status.INVALID: ("·", "dim"),
}


def render_tree(root: Behaviour, max_lines: int) -> Text:
    """A line for each node. To fit, idle branches fold; then it scrolls to the active leaf."""
    rows = list(outline(root))
    if len(rows) > max_lines:
        active = {node for node, _ in rows if outcome_of(node) in (Status.RUNNING, Status.FAILURE)}
        rows = list(outline(root, {root, *active}))
    wanted = Status.RUNNING if root.status is Status.RUNNING else Status.FAILURE
    focus = max((index for index, (node, _) in enumerate(rows) if outcome_of(node) is wanted), default=0)
    first = max(min(focus - max_lines // 2, len(rows) - max_lines), 0)
    lines = [_line(node, branches) for node, branches in rows[first : first + max_lines]]
    return Text("\n", no_wrap=True, overflow="ellipsis").join(lines)


@contextmanager
def watching(runner: Runner) -> Iterator[None]:
    """Keep the tree on screen while the runner runs. Space pauses and resumes."""
    console, drawn_at = Console(), -math.inf

    def draw() -> None:
        nonlocal drawn_at
        if " " in typed():
            runner.request("resume" if runner.lifecycle.phase is Phase.PAUSED else "pause")
        if time.monotonic() - drawn_at >= _REFRESH:
            drawn_at = time.monotonic()
            tree = render_tree(runner.cycle.tree.root, max(console.height - 3, 1))
            live.update(Group(tree, Text(), _status_line(runner)), refresh=True)

    with Live(console=console, auto_refresh=False, transient=True) as live, reading_keys() as typed:
        runner.observers.append(draw)
        runner.idlers.append(draw)
        yield


def _status_line(runner: Runner) -> Text:
    cycle = runner.cycle
    phase = f"waiting for {', '.join(cycle.stale)}" if cycle.stale else runner.lifecycle.phase.value
    linear, angular = cycle.state.velocity
    text = f"{cycle.mission_time:5.1f} s  {phase}  {linear:+.2f} m/s  {angular:+.2f} rad/s"
    text += "  Space pauses, Ctrl-C stops"
    return Text(text, "dim", no_wrap=True, overflow="ellipsis")


def print_tree(root: Behaviour) -> None:
    """On a terminal it leaves room for the result, so that both stay on the screen."""
    console = Console()
    most = max(console.height - _RESULT_LINES, 5) if console.is_terminal else 200
    console.print(render_tree(root, most), soft_wrap=not console.is_terminal)


def print_warnings(lines: Iterable[str]) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr)


def report_printer(runner: Runner, printed: list[str]) -> Callable[[], None]:
    """An observer that prints what the leaves report, as they do, and adds it to `printed`."""
    reports = runner.cycle.state.reports

    def print_new() -> None:
        if new := reports[len(printed) :]:
            print_warnings(new)
            printed.extend(new)

    return print_new


def _line(node: Behaviour, branches: str) -> Text:
    status = outcome_of(node)
    mark, style = _MARKS[status]
    line = Text.assemble((branches, "dim"), (f"{mark} {printable(node.name)}", style))
    if type_of(node) != node.name:
        line.append(f" ({printable(type_of(node))})", "dim")
    message = node.feedback_message
    if status is Status.FAILURE and isinstance(node, Node) and node.cause and node.cause[0] is node:
        message = node.cause[1]
    if message is not None and (text := as_text(message)) and status is not Status.INVALID:
        line.append(f"  {printable(text)}", "cyan")
    return line
