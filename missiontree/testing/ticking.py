"""Ticking a node on a fake robot, through the same cycle and safety gate as a real run."""

from typing import Any

from py_trees.behaviour import Behaviour

from missiontree.hal.fake import FakeRobot
from missiontree.runtime.cycle import Cycle
from missiontree.runtime.runner import RATE_HZ
from missiontree.trees import Status


def tick(node: Behaviour, robot: FakeRobot, /, **values: Any) -> Status:
    """Tick once and let one period pass. Keywords are put on the blackboard first."""
    cycle: Cycle | None = vars(robot).get("_cycle")
    if cycle is None:
        cycle = vars(robot)["_cycle"] = Cycle(node, robot, values, seed=0)
    elif node not in (cycle.tree.root, *cycle.tree.root.children[:1]):
        cycle.replace_tree(node)
    for key, value in values.items():
        cycle.tree.blackboard[key] = value
    status = cycle.step()
    robot.clock.advance(1 / RATE_HZ)
    return status


def tick_for(node: Behaviour, robot: FakeRobot, /, seconds: float, **values: Any) -> Status:
    """Tick until the time is up or the node finishes, and return its last status."""
    status = tick(node, robot, **values)
    for _ in range(round(seconds * RATE_HZ) - 1):
        if status is not Status.RUNNING:
            break
        status = tick(node, robot)
    return status


def tick_until_done(node: Behaviour, robot: FakeRobot, /, seconds: float = 60.0, **values: Any) -> Status:
    """Tick until the node finishes. The test fails if it is still running after `seconds`."""
    status = tick_for(node, robot, seconds, **values)
    if status is Status.RUNNING:
        raise AssertionError(f"{node.name} was still running after {seconds:g} s: {node.feedback_message}")
    return status
