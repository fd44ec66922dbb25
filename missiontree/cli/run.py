import sys
from contextlib import ExitStack, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from missiontree.cli import common
from missiontree.cli.common import Exit, say, warn
from missiontree.errors import InputError, quoted

if TYPE_CHECKING:
    from missiontree.runtime.result import RunResult


def run(
    mission: common.MissionArgument,
    robot: Annotated[str, typer.Option(metavar="R", help="The robot to run on.")] = "sim",
    world: Annotated[Path | None, typer.Option(metavar="FILE", help="The course file.")] = None,
    family: common.FamilyOption = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same run.")] = 0,
    settings: common.SetOption = None,
    tree: common.TreeOption = None,
    speed: Annotated[
        float | None,
        typer.Option(min=0, metavar="X", help="Times real time; 0 is flat out. By default 1 in a terminal."),
    ] = None,
    trace: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the true pose as CSV.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the course and track.")] = None,
    as_json: common.JsonOption = False,
) -> None:
    """Run a mission and watch its tree."""
    from rich.console import Console

    from missiontree.hal.sim.trace import Track, writing_trace
    from missiontree.launch import SimulatedRun, load_course, load_mission
    from missiontree.viewer.terminal import render_tree, watching

    if robot != "sim":
        raise InputError(f'There is no robot {quoted(robot)}. The only one is "sim".')
    console = Console()
    watched = console.is_terminal and not as_json
    track = Track()
    with ExitStack() as stack:
        if as_json:
            stack.enter_context(redirect_stdout(sys.stderr))  # a user's leaf may print
        loaded = load_mission(mission, tree)
        inputs = (Path(mission), loaded.course_file, world)
        common.check_output(trace, inputs)
        common.check_picture(plot, (*inputs, trace))
        course = load_course(loaded, world, family, seed)
        pace = float(watched) if speed is None else speed
        job = SimulatedRun(loaded, course, seed, common.parse_settings(settings), pace)
        for warning in job.warnings:
            warn(warning)
        if trace:
            job.simulator.watchers.append(stack.enter_context(writing_trace(trace)))
        if plot:
            job.simulator.watchers.append(track.add)
        if watched:
            stack.enter_context(watching(job.runner, console))
        result = job.run()

    if as_json:
        common.print_json(result.to_json())
    else:
        console.print(render_tree(job.runner.cycle.tree.root, max_lines=200))
        _summarise(result)
    for line in (*result.traceback.splitlines(), *result.warnings):
        warn(line)
    if plot:
        from missiontree.viewer.course_plot import plot_run

        title = (
            f"{loaded.name}, seed {seed}: {'passed' if result.passed else 'failed'} in {result.time_s:.1f} s"
        )
        plot_run(course, track, job.simulator.spec.footprint, title).save(plot)
    raise typer.Exit(_exit_status(result))


def _summarise(result: "RunResult") -> None:
    say("")
    say(f"{result.status} after {result.time_s:.1f} s of simulated time (seed {result.seed}).")
    if result.reason:
        say(f"{result.failed_node}: {result.reason}" if result.failed_node else f"Reason: {result.reason}.")
    if verdict := result.referee:
        judged = "passed" if verdict.passed else f"failed: {verdict.reason}"
        closest = f", nearest obstacle {100 * verdict.clearance:.0f} cm" if verdict.clearance else ""
        say(f"Referee: {judged}. Goals met {verdict.goals_met}, contacts {verdict.contacts}{closest}.")


def _exit_status(result: "RunResult") -> Exit:
    unusual = {"INTERRUPTED": Exit.INTERRUPTED, "FAULT": Exit.HARDWARE_FAULT}
    return Exit.SUCCESS if result.passed else unusual.get(result.status, Exit.FAILED)
