"""One tick: read, estimate, tick the tree, gate, write."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from py_trees.behaviour import Behaviour

from missiontree.behaviors import RobotState
from missiontree.behaviors.checks import check_robot_nodes
from missiontree.errors import HardwareError, Problems
from missiontree.hal import STOP, Command, Robot, Sensor
from missiontree.runtime.safety import SafetyGate
from missiontree.trees import Node, Status, Tree


class Cycle:
    """A tree joined to a robot. The tree's clock stands still whenever the tree is not being ticked."""

    def __init__(
        self,
        root: Behaviour,
        robot: Robot,
        values: Mapping[str, Any],
        seed: int,
        enums: Mapping[str, int] | None = None,
        ignored: frozenset[Sensor] = frozenset(),
    ) -> None:
        self.robot = robot
        self.state = RobotState(robot.spec.without(ignored), np.random.default_rng([seed, 1]))
        self.mission_time = 0.0
        self.stale: list[str] = []
        self.leaf_times: dict[Node, float] = {}  # seconds that each leaf took in the latest tick
        self._ignored = ignored
        self._gate = SafetyGate(self.state.spec)
        self._ticked_at: float | None = None
        self._plant(root, values, enums)

    def connect(self) -> None:
        """Only now is it known which sensors a real robot has."""
        self.robot.connect()
        self.state.spec = self.robot.spec.without(self._ignored)
        self._gate = SafetyGate(self.state.spec)
        problems = Problems()
        check_robot_nodes(self.tree, self.state.spec, problems)
        for problem in problems.listed():
            if problem.is_error:
                raise HardwareError(
                    f"{problem.message.partition('. ')[0]}. Is its port empty, or its cable loose?"
                )

    def replace_tree(self, root: Behaviour) -> None:
        """Halt the tree and run another, with the same estimates and blackboard values."""
        self.tree.halt()
        self._plant(root, self.tree.blackboard.local_values(), self.tree.context.enums)

    def _plant(self, root: Behaviour, values: Mapping[str, Any], enums: Mapping[str, int] | None) -> None:
        self.top = root
        self.tree = Tree(root, values, now=lambda: self.mission_time, services=[self.state], enums=enums)
        for node in self.tree.nodes:
            if not node.children:
                node.wrap("timing", partial(self._timed, node))

    def _timed(self, leaf: Node, execute: Callable[[], Status]) -> Status:
        started = time.perf_counter()
        status = execute()
        self.leaf_times[leaf] = time.perf_counter() - started
        return status

    def step(self, *, paused: bool = False) -> Status:
        """While paused, or while a sensor is stale, the estimates keep up but the robot stands."""
        observation = self.robot.read()
        if self._ignored:
            blanks: dict[str, Any] = {sensor.value: None for sensor in self._ignored}
            observation = replace(observation, **blanks)
        self.stale = self._gate.stale_sensors(observation)
        self.state.update(observation)
        self.tree.context.visits = []
        self.leaf_times.clear()
        if paused or self.stale:
            self._ticked_at = None
            self.robot.write(STOP)
            return Status.RUNNING
        if self._ticked_at is not None:
            self.mission_time += observation.time - self._ticked_at
        self._ticked_at, self.state.mission_time = observation.time, self.mission_time
        status = self.tree.tick()
        twist, turret = (
            self._gate.admit(self.state.drive_requests),
            self._gate.admit_aim(self.state.turret_requests),
        )
        self.robot.write(Command(*twist, self.state.tone_request, turret))
        return status
