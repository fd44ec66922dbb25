"""Puts a mission, a course and a robot together. Every check happens here, before anything moves."""

import runpy
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from py_trees.behaviour import Behaviour

from missiontree import behaviors, trees
from missiontree.clock import VirtualClock
from missiontree.errors import InputError, Location, quoted, suggest
from missiontree.hal.sim.course import Course
from missiontree.hal.sim.course_file import read_course
from missiontree.hal.sim.simulator import Simulator
from missiontree.missions import PRACTICE_ROOM, SHIPPED
from missiontree.missions.families import generate_course
from missiontree.runtime.cycle import Cycle
from missiontree.runtime.result import Outcome, RunResult
from missiontree.runtime.runner import Runner
from missiontree.trees.preflight import root_keys_read
from missiontree.trees.xml.builder import build_tree
from missiontree.trees.xml.document import read_document

_BASES = (
    trees.Node,
    trees.Action,
    trees.Condition,
    trees.Control,
    trees.Decorator,
    behaviors.RobotAction,
    behaviors.RobotCondition,
)
NODE_TYPES: dict[str, type[trees.Node]] = {
    name: value
    for package in (trees, behaviors)
    for name in package.__all__
    if isinstance(value := getattr(package, name), type)
    and issubclass(value, trees.Node)
    and value not in _BASES
}


@dataclass(frozen=True)
class Mission:
    name: str
    build: Callable[[], Behaviour]  # makes a fresh tree
    course_file: Path  # where it runs unless told otherwise
    family: str | None = None
    defaults: Mapping[str, Any] = field(default_factory=dict)


def load_mission(reference: str, tree_id: str | None = None) -> Mission:
    """A shipped mission by name, or a .xml or .py file."""
    if shipped := SHIPPED.get(reference):
        mission = _load_xml(shipped.tree, tree_id)
        return replace(mission, course_file=shipped.course, family=shipped.family)
    path = Path(reference)
    if path.suffix.lower() == ".py":
        return _load_python(path)
    if path.suffix:
        return _load_xml(path, tree_id)
    hint = suggest(reference, SHIPPED, "Shipped missions")
    raise InputError(f"There is no mission {quoted(reference)}. {hint} A mission file ends in .xml or .py.")


def load_course(mission: Mission, world: Path | None, family: str | None, seed: int) -> Course:
    if world and family:
        raise InputError("Give --world or --family, not both.")
    return generate_course(family, seed) if family else read_course(world or mission.course_file)


class SimulatedRun:
    """A mission on a course, checked and ready."""

    def __init__(
        self, mission: Mission, course: Course, seed: int, settings: Mapping[str, Any], speed: float = 0.0
    ) -> None:
        self.seed = seed
        self.simulator = Simulator(course, seed, VirtualClock(speed))
        revealed = {"start": self.simulator.start} if "start" in course.reveal else {}
        values = {**mission.defaults, **revealed, **course.briefing, **settings}
        cycle = Cycle(mission.build(), self.simulator, values, seed)
        cycle.check()
        self.runner = Runner(cycle, time_limit=course.time_limit)
        read = root_keys_read(cycle.tree)
        self.warnings = [
            f"No port reads {quoted(key)}, so setting it may do nothing. {suggest(key, read, 'Keys read')}"
            for key in settings
            if key not in read
        ]

    def run(self) -> RunResult:
        result, verdict = self.runner.run(), self.simulator.referee.verdict()
        if result.status is Outcome.SUCCESS and not verdict.passed:
            result = replace(result, reason=f"the tree succeeded, but the robot {verdict.reason}")
        return replace(result, seed=self.seed, referee=verdict)


def _own_course(path: Path) -> Path:
    beside = path.with_suffix(".yaml")
    return beside if beside.is_file() else PRACTICE_ROOM


def _load_xml(path: Path, tree_id: str | None) -> Mission:
    document = read_document(path)
    entry = document.entry_id(tree_id)
    defaults = {key: text for key, text in document.tree_ports.get(entry, {}).items() if text is not None}
    return Mission(
        path.stem, lambda: build_tree(document, entry, NODE_TYPES), _own_course(path), None, defaults
    )


def _load_python(path: Path) -> Mission:
    def guarded(action: Callable[[], Any]) -> Any:
        try:
            return action()
        except Exception as error:
            lines = [
                frame.lineno
                for frame in traceback.extract_tb(error.__traceback__)
                if frame.filename == str(path)
            ]
            line = lines[-1] if lines else getattr(error, "lineno", None)
            raise InputError(f"{type(error).__name__}: {error}", Location(path, line)) from None

    def build() -> Behaviour:
        root = guarded(names["build"])
        if not isinstance(root, Behaviour):
            raise InputError(f"build() must return the tree's top node, not {quoted(root)}.", Location(path))
        return root

    names = guarded(lambda: runpy.run_path(str(path)))
    if not callable(names.get("build")):
        raise InputError(
            "A Python mission needs a function build() that returns its top node.", Location(path)
        )
    return Mission(path.stem, build, _own_course(path))
