"""Ticking a node on a fake robot, through the same cycle and safety gate as a real run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from py_trees.behaviour import Behaviour

from missiontree import api
from missiontree.hal.fake import FakeRobot
from missiontree.runtime.cycle import Cycle
from missiontree.runtime.result import RunResult
from missiontree.runtime.runner import RATE_HZ
from missiontree.testing.watched import watch
from missiontree.trees import Status
from missiontree.viewer.terminal import render_tree

_MOST_LINES = 200


def tick(node: Behaviour, /, robot: FakeRobot | None = None, **values: Any) -> Status:
    """Tick once and let one period pass. Keywords are put on the blackboard first.

    With no robot, the node gets a fake of its own.
    """
    cycle = _cycle_for(node, robot)
    watch(cycle.tree, lambda: f"{render_tree(node, _MOST_LINES)}\nafter {cycle.mission_time:.2f} s")
    for key, value in values.items():
        cycle.tree.blackboard[key] = value
    status = cycle.step()
    cycle.robot.clock.sleep_until(cycle.robot.clock.now() + 1 / RATE_HZ)
    return status


def tick_for(
    node: Behaviour, /, robot: FakeRobot | None = None, seconds: float = 1.0, **values: Any
) -> Status:
    """Tick until the time is up or the node finishes, and return its last status."""
    return _tick_while(node, robot, seconds, values, lambda: True)


def tick_until_done(
    node: Behaviour, /, robot: FakeRobot | None = None, seconds: float = 60.0, **values: Any
) -> Status:
    """Tick until the node finishes. The test fails if it is still running after `seconds`."""
    __tracebackhide__ = True
    status = tick_for(node, robot, seconds, **values)
    if status is Status.RUNNING:
        raise AssertionError(f"{node.name} was still running after {seconds:g} s")
    return status


def tick_until(
    node: Behaviour,
    robot: FakeRobot | None,
    holds: Callable[[], object],
    /,
    seconds: float = 60.0,
    **values: Any,
) -> Status:
    """Tick until `holds()` is true. The test fails if the node finishes or the time runs out first."""
    __tracebackhide__ = True
    status = _tick_while(node, robot, seconds, values, lambda: not holds())
    if not holds():
        ending = (
            f"{seconds:g} s passed" if status is Status.RUNNING else f"{node.name} ended with {status.name}"
        )
        raise AssertionError(f"{ending} before the condition held")
    return status


def simulate(mission: str | Path | Behaviour, **options: Any) -> RunResult:
    """Run a mission in the simulator, flat out. The options are those of `missiontree.run`."""
    result = api.run(mission, **options)
    if tree := result.tree:
        watch(
            tree,
            lambda: "\n".join(
                (str(render_tree(tree.root, _MOST_LINES)), *result.summary(), result.traceback)
            ),
        )
    return result


def assert_replays(
    recording: str | Path, mission: str | Path | Behaviour | None = None, **options: Any
) -> None:
    """The test fails where the mission no longer does what was recorded, or the recording is damaged."""
    __tracebackhide__ = True
    result = api.replay(recording, mission=mission, **options)
    if result.fault or not result.ticks:
        raise AssertionError(result.fault or "The recording has no ticks.")


def _tick_while(
    node: Behaviour,
    robot: FakeRobot | None,
    seconds: float,
    values: dict[str, Any],
    go_on: Callable[[], bool],
) -> Status:
    status = tick(node, robot, **values)
    for _ in range(round(seconds * RATE_HZ) - 1):
        if status is not Status.RUNNING or not go_on():
            break
        status = tick(node, robot)
    return status


def _cycle_for(node: Behaviour, robot: FakeRobot | None) -> Cycle:
    """A robot keeps its estimates and blackboard from one node to the next, as it would in a mission."""
    if not isinstance(node, Behaviour) or not isinstance(robot, FakeRobot | None):
        raise TypeError(
            "Give a node and then a fake robot, as in tick_for(Turn(angle_deg=90), robot, seconds=2)."
        )
    if robot is None:
        robot = vars(node).get("_fake_robot") or FakeRobot()
    vars(node)["_fake_robot"] = robot
    cycle: Cycle | None = vars(robot).get("_cycle")
    if cycle is None:
        cycle = vars(robot)["_cycle"] = Cycle(node, robot, {}, seed=0)
    elif cycle.top is not node or getattr(node, "context", cycle.tree.context) is not cycle.tree.context:
        cycle.replace_tree(node)
    return cycle
