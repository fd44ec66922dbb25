"""Whether a tree needs the lidar just now. It matters on a link so slow that scans crowd out the rest."""

import math
from collections.abc import Callable
from functools import partial

from py_trees.behaviour import Behaviour

from missiontree import behaviors, trees
from missiontree.onboard.leaves import RobotNode
from missiontree.trees import Node, Status, Tree

# `needs` says what a leaf cannot run without, and many use a lidar if there is one. So every robot leaf is
# taken to use it but these, and a subclass of one of these is taken to as well.
_BLIND_LEAVES = (
    *(behaviors.AscendGradient, behaviors.BatteryLow, behaviors.Beep, behaviors.Bumped),
    *(behaviors.CalibrateTilt, behaviors.DetectFlat, behaviors.DriveDistance, behaviors.FollowCurve),
    *(behaviors.HasSensor, behaviors.IsSet, behaviors.Report, behaviors.Stop),
    *(behaviors.DriveVelocity, behaviors.RunVacuum, behaviors.WaitForBump),
)
# While a child of one of these runs, the other children are not ticked.
_ONE_AT_A_TIME = (trees.Sequence, trees.Fallback, trees.RecoveryNode, trees.IfThenElse, trees.RoundRobin)
_LINGER = 2.0  # s of the mission; so that a short blind leaf between two others costs no wait


class ScanDemand:
    """A leaf that would start on an old scan answers RUNNING instead, and `awaited_since` holds the tree."""

    def __init__(self, tree: Tree, state: behaviors.RobotState) -> None:
        self._state, self._context = state, tree.context
        self._used_at = -math.inf
        self.awaited_since: float | None = None  # since when every scan has been asked for, if it is
        self._guards: list[tuple[Behaviour, Behaviour]] = []
        for node in tree.nodes:
            if isinstance(node, RobotNode) and type(node) not in _BLIND_LEAVES:
                node.wrap("scans", partial(self._execute, node))
                if node.category == "Condition":
                    self._guards += _reactive_ancestors(node)

    def update(self) -> None:
        """After each tick of the tree."""
        state = self._state
        # A condition that made the tree wait would halt the action that it guards, so it must never have to.
        is_guarding = any(
            parent.status is Status.RUNNING and branch.status is not Status.RUNNING
            for parent, branch in self._guards
        )
        if is_guarding or state.navigation.uses_lidar:
            self._note_use()
        elif state.mission_time - self._used_at > _LINGER:
            self.awaited_since = None

    def _note_use(self) -> None:
        self._used_at = self._state.mission_time
        if self.awaited_since is None:
            self.awaited_since = self._state.time

    def _execute(self, leaf: Node, execute: Callable[[], Status]) -> Status:
        if leaf.context is not self._context:  # it has since joined another tree
            return execute()
        self._note_use()
        if self.awaited_since != self._state.time:
            return execute()
        if leaf.context.visits is not None:
            leaf.context.visits.append((leaf, Status.RUNNING))
        return Status.RUNNING


def _reactive_ancestors(node: Behaviour) -> list[tuple[Behaviour, Behaviour]]:
    """Those that may tick it while another branch runs, each with the child that leads to it."""
    found = []
    while (parent := node.parent) is not None:
        if len(parent.children) > 1 and not isinstance(parent, _ONE_AT_A_TIME):
            found.append((parent, node))
        node = parent
    return found
