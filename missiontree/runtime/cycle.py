"""One tick: read, estimate, tick the tree, gate, write."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from py_trees.behaviour import Behaviour

from missiontree.behaviors import RobotState
from missiontree.hal import STOP, Command, Robot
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
    ) -> None:
        self.robot = robot
        self.state = RobotState(robot.spec, np.random.default_rng([seed, 1]))
        self.mission_time = 0.0
        self.stale: list[str] = []
        self.leaf_times: dict[Node, float] = {}  # seconds that each leaf took in the latest tick
        self._gate = SafetyGate(robot.spec)
        self._ticked_at: float | None = None
        self._plant(root, values, enums)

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
        self._ticked_at = observation.time
        status = self.tree.tick()
        twist, turret = (
            self._gate.admit(self.state.drive_requests),
            self._gate.admit_aim(self.state.turret_requests),
        )
        self.robot.write(Command(*twist, self.state.tone_request, turret))
        return status
