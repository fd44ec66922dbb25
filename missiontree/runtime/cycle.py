"""One tick: read, estimate, tick the tree, gate, write."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np
from py_trees.behaviour import Behaviour

from missiontree.behaviors import RobotState
from missiontree.behaviors.base import RobotNode
from missiontree.errors import InputError
from missiontree.hal import STOP, Command, Robot
from missiontree.runtime.safety import SafetyGate
from missiontree.trees import Status, Tree
from missiontree.trees.preflight import check_ports


class Cycle:
    """A tree joined to a robot. The tree's clock stands still whenever the tree is not being ticked."""

    def __init__(self, root: Behaviour, robot: Robot, values: Mapping[str, Any], seed: int) -> None:
        self.robot = robot
        self.state = RobotState(robot.spec, np.random.default_rng([seed, 1]))
        self.tree = Tree(root, values, now=lambda: self.mission_time, services=[self.state])
        self.mission_time = 0.0
        self.stale: list[str] = []
        self.tree_started = 0.0  # by time.perf_counter, to set against the visits
        self._gate = SafetyGate(robot.spec)
        self._ticked_at: float | None = None

    def replace_tree(self, root: Behaviour) -> None:
        """Halt the tree and run another, with the same estimates and blackboard values."""
        self.tree.halt()
        values = self.tree.blackboard.local_values()
        self.tree = Tree(root, values, now=self.tree.context.now, services=[self.state])

    def check(self) -> None:
        """Raise InputError for what can be known to be wrong before anything moves."""
        check_ports(self.tree)
        spec = self.robot.spec
        for node in self.tree.nodes:
            for sensor in node.needs if isinstance(node, RobotNode) else ():
                if sensor not in spec.sensors:
                    message = (
                        f"{node.type_name} needs a sensor that the {spec.name} lacks: {sensor.name.lower()}."
                    )
                    raise InputError(message, node.location)

    def step(self, *, paused: bool = False) -> Status:
        """While paused, or while a sensor is stale, the estimates keep up but the robot stands."""
        observation = self.robot.read()
        self.stale = self._gate.stale_sensors(observation)
        self.state.update(observation)
        self.tree.context.visits = []
        if paused or self.stale:
            self._ticked_at = None
            self.robot.write(STOP)
            return Status.RUNNING
        if self._ticked_at is not None:
            self.mission_time += observation.time - self._ticked_at
        self._ticked_at = observation.time
        self.tree_started = time.perf_counter()
        status = self.tree.tick()
        self.robot.write(Command(*self._gate.admit(self.state.drive_requests), self.state.tone_request))
        return status
