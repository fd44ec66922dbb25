"""The behavior-tree engine. It knows nothing of robots."""

from py_trees.common import Status

from missiontree.trees.blackboard import Blackboard
from missiontree.trees.context import SKIPPED, Failure, NodeError
from missiontree.trees.controls.branching import IfThenElse, WhileDoElse
from missiontree.trees.controls.parallel import Parallel, ParallelAll
from missiontree.trees.controls.pipeline import NonblockingSequence, PipelineSequence
from missiontree.trees.controls.reactive import ReactiveFallback, ReactiveSequence
from missiontree.trees.controls.recovery import RecoveryNode
from missiontree.trees.controls.round_robin import RoundRobin
from missiontree.trees.controls.sequence import (
    AsyncFallback,
    AsyncSequence,
    Fallback,
    PersistentSequence,
    Sequence,
    SequenceStar,
    SequenceWithMemory,
)
from missiontree.trees.controls.switch import Switch2, Switch3, Switch4, Switch5, Switch6
from missiontree.trees.controls.try_catch import TryCatch
from missiontree.trees.decorators.blackboard_check import (
    BlackboardCheckBool,
    BlackboardCheckDouble,
    BlackboardCheckInt,
    BlackboardCheckString,
)
from missiontree.trees.decorators.gates import Precondition, RunOnce, SkipUnlessUpdated, WaitValueUpdate
from missiontree.trees.decorators.loop import LoopBool, LoopDouble, LoopInt, LoopString
from missiontree.trees.decorators.repeat import KeepRunningUntilFailure, Repeat, RetryUntilSuccessful
from missiontree.trees.decorators.result import ForceFailure, ForceSuccess, Inverter
from missiontree.trees.decorators.subtree import SubTree
from missiontree.trees.decorators.timers import Delay, RateController, Timeout
from missiontree.trees.leaf import Action, Condition, Steps
from missiontree.trees.leaves.constant import AlwaysFailure, AlwaysSuccess
from missiontree.trees.leaves.entries import SetBlackboard, UnsetBlackboard, WasEntryUpdated
from missiontree.trees.leaves.scripts import Script, ScriptCondition
from missiontree.trees.leaves.sleep import Sleep
from missiontree.trees.leaves.state_machine import StateMachine
from missiontree.trees.node import Node
from missiontree.trees.parent import Control, Decorator
from missiontree.trees.ports import InOut, Input, Memory, Output
from missiontree.trees.stock import from_py_trees
from missiontree.trees.tree import Tree

__all__ = [
    "SKIPPED",
    "Action",
    "AlwaysFailure",
    "AlwaysSuccess",
    "AsyncFallback",
    "AsyncSequence",
    "Blackboard",
    "BlackboardCheckBool",
    "BlackboardCheckDouble",
    "BlackboardCheckInt",
    "BlackboardCheckString",
    "Condition",
    "Control",
    "Decorator",
    "Delay",
    "Failure",
    "Fallback",
    "ForceFailure",
    "ForceSuccess",
    "IfThenElse",
    "InOut",
    "Input",
    "Inverter",
    "KeepRunningUntilFailure",
    "LoopBool",
    "LoopDouble",
    "LoopInt",
    "LoopString",
    "Memory",
    "Node",
    "NodeError",
    "NonblockingSequence",
    "Output",
    "Parallel",
    "ParallelAll",
    "PersistentSequence",
    "PipelineSequence",
    "Precondition",
    "RateController",
    "ReactiveFallback",
    "ReactiveSequence",
    "RecoveryNode",
    "Repeat",
    "RetryUntilSuccessful",
    "RoundRobin",
    "RunOnce",
    "Script",
    "ScriptCondition",
    "Sequence",
    "SequenceStar",
    "SequenceWithMemory",
    "SetBlackboard",
    "SkipUnlessUpdated",
    "Sleep",
    "StateMachine",
    "Status",
    "Steps",
    "SubTree",
    "Switch2",
    "Switch3",
    "Switch4",
    "Switch5",
    "Switch6",
    "Timeout",
    "Tree",
    "TryCatch",
    "UnsetBlackboard",
    "WaitValueUpdate",
    "WasEntryUpdated",
    "WhileDoElse",
    "from_py_trees",
]
