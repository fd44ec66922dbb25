"""The behavior-tree engine. It knows nothing of robots."""

from py_trees.common import Status

from missiontree.trees.blackboard import Blackboard
from missiontree.trees.controls.parallel import Parallel
from missiontree.trees.controls.reactive import ReactiveFallback, ReactiveSequence
from missiontree.trees.controls.recovery import RecoveryNode
from missiontree.trees.controls.sequence import Fallback, Sequence
from missiontree.trees.decorators.repeat import KeepRunningUntilFailure, Repeat, RetryUntilSuccessful
from missiontree.trees.decorators.result import ForceFailure, ForceSuccess, Inverter
from missiontree.trees.decorators.subtree import SubTree
from missiontree.trees.decorators.timeout import Timeout
from missiontree.trees.leaf import Action, Condition, Steps
from missiontree.trees.leaves.constant import AlwaysFailure, AlwaysSuccess
from missiontree.trees.leaves.sleep import Sleep
from missiontree.trees.node import SKIPPED, Failure, Node, NodeError
from missiontree.trees.parent import Control, Decorator
from missiontree.trees.ports import Input, Output
from missiontree.trees.tree import Tree

__all__ = [
    "SKIPPED",
    "Action",
    "AlwaysFailure",
    "AlwaysSuccess",
    "Blackboard",
    "Condition",
    "Control",
    "Decorator",
    "Failure",
    "Fallback",
    "ForceFailure",
    "ForceSuccess",
    "Input",
    "Inverter",
    "KeepRunningUntilFailure",
    "Node",
    "NodeError",
    "Output",
    "Parallel",
    "ReactiveFallback",
    "ReactiveSequence",
    "RecoveryNode",
    "Repeat",
    "RetryUntilSuccessful",
    "Sequence",
    "Sleep",
    "Status",
    "Steps",
    "SubTree",
    "Timeout",
    "Tree",
]
