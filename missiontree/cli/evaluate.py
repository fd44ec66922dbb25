import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from missiontree.cli import common
from missiontree.cli.common import Exit, say, warn

if TYPE_CHECKING:
    from missiontree.evaluation.batch import Trial
    from missiontree.evaluation.summary import Summary


def evaluate(
    mission: common.MissionArgument,
    worlds: Annotated[
        list[Path] | None, typer.Option("--world", metavar="FILE", help="Course files, taken in turn.")
    ] = None,
    family: common.FamilyOption = None,
    runs: Annotated[int, typer.Option(min=1, max=1_000_000, metavar="N", help="How many runs in all.")] = 20,
    seed: Annotated[
        int, typer.Option(min=0, metavar="N", help="The first run's seed; the rest count up.")
    ] = 0,
    settings: common.SetOption = None,
    nodes: common.NodesOption = None,
    tree: common.TreeOption = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Processes; all cores if unset.")
    ] = None,
    as_json: common.JsonOption = False,
) -> None:
    """Run a mission many times and report how often it passes.

    With no --world, a shipped mission gets a new layout of its own family for each seed.
    """
    from rich.console import Console
    from rich.progress import track

    from missiontree.evaluation.batch import plan_trials, run_trials
    from missiontree.evaluation.summary import Summary

    console = Console(stderr=True)
    results = []
    interrupted = False
    with redirect_stdout(sys.stderr):  # a user's leaf may print
        trials, warnings = plan_trials(
            mission,
            tree,
            worlds or [],
            family,
            range(seed, seed + runs),
            common.parse_settings(settings),
            tuple(nodes or ()),
        )
        for warning in warnings:
            warn(warning)
        try:
            progress = track(
                run_trials(trials, jobs),
                "Running",
                runs,
                console=console,
                transient=True,
                disable=not console.is_terminal,
            )
            for result in progress:
                results.append(result)
        except KeyboardInterrupt:
            interrupted = True
            warn(f"Interrupted after {len(results)} of {runs} runs.")
    summary = Summary(results)
    if as_json:
        common.print_json(summary.to_json())
    elif results:
        _report(summary, {trial.seed: trial for trial in trials}, settings or [])
    raise typer.Exit(Exit.INTERRUPTED if interrupted else Exit.SUCCESS)


def _report(summary: "Summary", trials: "dict[int, Trial]", settings: list[str]) -> None:
    low, high = summary.interval
    say(
        f"Passed {summary.passed} of {summary.runs} simulated runs: {summary.passed / summary.runs:.1%} "
        f"(95 % interval {low:.1%} to {high:.1%})."
    )
    if summary.median_time is not None:
        say(f"Median time of the passes: {summary.median_time:.1f} s.")
    for cause, failures in summary.failures.items():
        trial = trials[failures[0].seed]
        options = {
            "--tree": trial.tree_id,
            "--world": trial.world,
            "--family": trial.family,
            "--seed": trial.seed,
        }
        words = [str(word) for flag, value in options.items() if value is not None for word in (flag, value)]
        words += [word for setting in settings for word in ("--set", setting)]
        say("")
        say(f"{len(failures):4} × {cause}")
        say(f"       {shlex.join(['missiontree', 'run', trial.mission, *words])}")
