"""Statuses, failures, and what the nodes of one tree share."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from missiontree.errors import InputError, as_text
from missiontree.trees.ports import PortError
from missiontree.trees.script.values import ScriptError

RUNNING, SUCCESS, FAILURE = Status.RUNNING, Status.SUCCESS, Status.FAILURE
IDLE = Status.INVALID
# A skipped node tells its parent so and stays idle, which is why one py_trees status serves for both.
SKIPPED = Status.INVALID

MAX_LEVELS = 256
MAX_NODES = 65_535

# Plain tuples, since one is made for every node on every tick.
Visit: TypeAlias = tuple[Behaviour, Status]
Cause: TypeAlias = tuple[Behaviour, str]  # where a failure began, and that node's message then


class Failure(NamedTuple):
    """Why something failed, and the path of the node where it began."""

    path: str
    reason: str


class Preset(NamedTuple):
    """What a file gives its main tree: default values for its keys, and the constants of its scripts."""

    values: Mapping[str, Any] = MappingProxyType({})
    enums: Mapping[str, int] = MappingProxyType({})


class NodeError(Exception):
    """An exception from inside a node, which is this one's `__cause__`."""

    def __init__(self, path: str, error: BaseException) -> None:
        self.is_explained = isinstance(error, PortError | ScriptError | InputError)  # it needs no traceback
        reason = str(error) if self.is_explained else f"{type(error).__name__}: {as_text(error)}"
        if isinstance(error, SystemExit):
            code = "" if error.code is None else as_text(error.code, repr)
            reason = f"it called exit({code}). Return a status instead"
        super().__init__(f"{path}: {reason}")
        self.failure = Failure(path, reason)


@dataclass(slots=True)
class Context:
    now: Callable[[], float] = time.monotonic
    services: dict[type, Any] = field(default_factory=dict)  # whatever the leaves act on, by its class
    enums: Mapping[str, int] = field(default_factory=dict)  # constants that scripts may name
    visits: list[Visit] | None = None  # a list here collects the nodes as they return
    cause: Cause | None = None  # of the latest failure
    kept: dict[object, Any] = field(default_factory=dict)  # the memories of nodes that share theirs with none

    def has_passed(self, seconds: float, since: float) -> bool:
        """Rounded, so that a timer fires on the expected tick whatever the sum of the periods came to."""
        return round(self.now() - since, 9) >= seconds


def path_of(node: Behaviour) -> str:
    return getattr(node, "node_path", node.name)


def type_of(node: Behaviour) -> str:
    return getattr(node, "type_name", type(node).__name__)


def outcome_of(node: Behaviour) -> Status:
    """The latest result, even if the node's parent has since reset it."""
    return getattr(node, "outcome", node.status)
