"""What a script calls. The package's top level hands these on."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from py_trees.behaviour import Behaviour

from missiontree.errors import Problem, Problems
from missiontree.formats.outputs import check_output, check_picture
from missiontree.launch.mission import NodeSource, load_mission, mission_from_text

if TYPE_CHECKING:
    from missiontree.hal import Robot
    from missiontree.runtime.result import RunResult

File: TypeAlias = str | Path


def run(
    mission: File | Behaviour,
    *,
    robot: "str | Robot" = "sim",
    world: File | None = None,
    family: str | None = None,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    nodes: Iterable[NodeSource] = (),
    tree: str | None = None,
    without: Iterable[str] = (),
    speed: float = 0.0,
    trace: File | None = None,
    plot: File | None = None,
    watch: bool = False,
) -> "RunResult":
    """Run a shipped mission, a mission file or a tree, and return how it ended.

    The keywords are those of `missiontree run`; `watch` shows the live tree in the terminal.
    Bad input raises InputError before anything moves.
    """
    loaded = load_mission(mission, tree, nodes)

    from missiontree.hal.sim.trace import Track, writing_trace
    from missiontree.launch.courses import load_course
    from missiontree.launch.run import Run
    from missiontree.runtime.signals import interrupted_by_signals
    from missiontree.viewer.terminal import print_warnings, report_printer, watching

    world, trace, plot = (Path(file) if file else None for file in (world, trace, plot))
    course = load_course(loaded.course_file, world, family, seed, without)
    inputs = [
        *loaded.files,
        loaded.course_file,
        world,
        *(course.floor_plan.files if course.floor_plan else ()),
    ]
    check_output(trace, inputs)
    check_picture(plot, [*inputs, trace])
    job = Run(loaded, course, seed, settings or {}, robot=robot, speed=speed)
    print_warnings(job.warnings)
    job.runner.observers.append(report_printer(job.runner))
    track = Track()
    with ExitStack() as stack:
        if plot:
            job.simulator_for("--plot").watchers.append(track.add)
        if trace:
            job.simulator_for("--trace").watchers.append(stack.enter_context(writing_trace(trace)))
        if watch:
            stack.enter_context(watching(job.runner))
        stack.enter_context(interrupted_by_signals())
        result = replace(job.run(), tree=job.runner.cycle.tree)
    print_warnings(line for line in result.warnings if line not in job.runner.cycle.state.reports)
    if plot:
        from missiontree.viewer.course_plot import plot_run

        title = (
            f"{loaded.name}, seed {seed}: {'passed' if result.passed else 'failed'} in {result.time_s:.1f} s"
        )
        plot_run(course, track, job.robot.spec.footprint, title).save(plot)
    return result


def load(
    mission: File, *, nodes: Iterable[NodeSource] = (), tree: str | None = None, allow_unknown: bool = False
) -> Behaviour:
    """The top node of a shipped mission or a mission file. Unknown leaves, if allowed, succeed at once."""
    return load_mission(mission, tree, nodes, allow_unknown).build_or_raise()


def from_xml(
    text: str, *, nodes: Iterable[NodeSource] = (), tree: str | None = None, allow_unknown: bool = False
) -> Behaviour:
    """As `load`, from the text of a tree file."""
    return mission_from_text(text, tree, nodes, allow_unknown).build_or_raise()


def check(
    mission: File | Behaviour,
    *,
    robot: str | None = None,
    world: File | None = None,
    nodes: Iterable[NodeSource] = (),
    allow_unknown: bool = False,
) -> list[Problem]:
    """Every problem that can be found without running it. Each has `message`, `location` and `is_error`."""
    from missiontree.launch.checking import check_mission

    problems = Problems()
    check_mission(mission, problems, robot, Path(world) if world else None, nodes, allow_unknown)
    return problems.listed()
