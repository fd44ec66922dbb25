"""The command line, one command a file. Commands import their work late, so that --help is quick."""

import os
import signal
import sys

import typer

from missiontree.cli import check, detect, evaluate, localize, new, nodes, plan, run, show
from missiontree.cli.common import Exit, warn
from missiontree.cli.map import build_map
from missiontree.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command("run")(run.run)
app.command("new")(new.new)
app.command("check")(check.check)
app.command("show")(show.show)
app.command("nodes")(nodes.list_nodes)
app.command("eval")(evaluate.evaluate)
app.command("detect")(detect.detect)
app.command("plan")(plan.plan)
app.command("map")(build_map)
app.command("localize")(localize.localize)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("missiontree"))
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_show_version, help="Print the version."),
) -> None:
    """Behavior-tree missions for small mobile robots. Try: missiontree run triple-threat"""


def main() -> None:
    # The arrays are small, so numpy's own threads would only fight the worker processes for cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) is signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        app()
    except InputError as error:
        for line in error.lines():
            warn(line)
        sys.exit(Exit.BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(Exit.INTERRUPTED)
