"""The base of every node: a py_trees behaviour with ports, halting and failure reasons."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Protocol, dataclass_transform

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from missiontree.errors import Location, quoted, suggest
from missiontree.trees.blackboard import Blackboard
from missiontree.trees.ports import Input, Output, Port, PortError

RUNNING, SUCCESS, FAILURE = Status.RUNNING, Status.SUCCESS, Status.FAILURE
IDLE = Status.INVALID
# A skipped node tells its parent so and stays idle, which is why one py_trees status serves for both.
SKIPPED = Status.INVALID


class Failure(NamedTuple):
    """Why something failed, and the path of the node where it began."""

    path: str
    reason: str


class Visit(NamedTuple):
    """One node's part in a tick."""

    node: Behaviour
    status: Status
    ended: float  # by time.perf_counter


class NodeError(Exception):
    """An exception from inside a node, which is this one's `__cause__`."""

    def __init__(self, path: str, error: BaseException) -> None:
        reason = str(error) if isinstance(error, PortError) else f"{type(error).__name__}: {error}"
        super().__init__(f"{path}: {reason}")
        self.failure = Failure(path, reason)


@dataclass
class Context:
    """What the nodes of one tree share."""

    now: Callable[[], float] = time.monotonic
    services: dict[type, Any] = field(default_factory=dict)  # whatever the leaves act on, by its class
    visits: list[Visit] | None = None  # a list here collects the nodes as they are ticked
    last_failure: Failure | None = None


class Guard(Protocol):
    """Conditions attached to a node from outside, such as the XML format's `_skipIf`."""

    def before(self, node: "Node") -> Status | None:
        """A result that replaces this tick, or None to go ahead."""

    def after(self, node: "Node", status: Status) -> None:
        """Called with SUCCESS or FAILURE, or with IDLE after a halt."""


@dataclass_transform(kw_only_default=True, eq_default=False, field_specifiers=(Input, Output, field))
class _KeywordPorts:
    """Lets editors and type checkers see each annotated port as a keyword of the constructor."""


class Node(Behaviour, _KeywordPorts):
    """A run of a node is `initialise`, `update` on every tick, and exactly one `terminate`.

    `terminate` gets the result, or `Status.INVALID` if the run was halted.
    """

    name: str = ""
    ports: ClassVar[dict[str, Port[Any]]] = {}

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        declared = {name: port for name, port in vars(cls).items() if isinstance(port, Port)}
        if taken := [name for name in declared if name in _RESERVED or hasattr(Node, name)]:
            raise TypeError(f'{cls.__name__} cannot call a port "{taken[0]}": nodes use that name.')
        inherited = [base.ports for base in reversed(cls.__bases__) if issubclass(base, Node)]
        cls.ports = {name: port for ports in (*inherited, declared) for name, port in ports.items()}

    def __init__(self, *, name: str = "", **ports: Any) -> None:
        super().__init__(name or self.type_name)
        self.check_port_names(ports)
        self.bindings = {key: port.bind(self, ports.get(key)) for key, port in self.ports.items()}
        self.guard: Guard | None = None
        self.location: Location | None = None
        self.outcome = IDLE  # the latest result, which unlike `status` outlasts a reset
        self.failure: Failure | None = None
        # A Tree replaces these four.
        self.uid = 0
        self.node_path = self.name
        self.context = Context()
        self.blackboard = Blackboard()

    @classmethod
    def check_port_names(cls, names: Iterable[str]) -> None:
        for name in names:
            if name not in cls.ports:
                hint = suggest(name, cls.ports, "Its ports")
                raise PortError(f"{cls.__name__} has no port {quoted(name)}. {hint}")

    @property
    def type_name(self) -> str:
        return type(self).__name__

    def validate(self) -> None:
        """Raise ValueError if the ports make no sense together. Called before the run, if all are known."""

    def fail(self, reason: str) -> Status:
        """Use as `return self.fail("why")`."""
        self.feedback_message = reason
        self.failure = Failure(self.node_path, reason)
        return FAILURE

    def execute(self) -> Status:
        """Tick this node once and return the result."""
        try:
            status = self.guard.before(self) if self.guard else None
            if status is None:
                if self.status is not RUNNING:
                    self.failure, self.feedback_message = None, ""
                    self.initialise()
                    self.status = RUNNING
                status = self.update()
                if status is not RUNNING:
                    self._finish(status)
            else:
                self._override(status)
        except NodeError:
            raise
        except Exception as error:
            raise NodeError(self.node_path, error) from error
        self.outcome = status
        if self.context.visits is not None:
            self.context.visits.append(Visit(self, status, time.perf_counter()))
        return status

    def reset(self) -> None:
        """Halt the node if it is running, and leave it idle."""
        if self.status is RUNNING:
            self.status = self.outcome = IDLE
            self._release()
            self.terminate(IDLE)
            if self.guard:
                self.guard.after(self, IDLE)
        self.status = IDLE

    def _release(self) -> None:
        """Let go of what the run held: a parent's children, a leaf's generator."""

    def _cause_of_failure(self) -> Failure:
        return Failure(self.node_path, self.feedback_message or f"{self.name} failed")

    def _finish(self, status: Status) -> None:
        if not isinstance(status, Status):
            raise TypeError(f"update() must return a Status, not {status!r}")
        if status is FAILURE:
            self.failure = self.context.last_failure = self.failure or self._cause_of_failure()
        self.status = status
        self._release()
        self.terminate(status)
        if self.guard and status is not SKIPPED:
            self.guard.after(self, status)

    def _override(self, status: Status) -> None:
        self.reset()
        self.status = status
        if status is FAILURE:
            self.failure = self.context.last_failure = Failure(self.node_path, "its pre-condition failed it")
        if self.guard and status is not SKIPPED:
            self.guard.after(self, status)

    # The rest is py_trees' side of the node, for its composites, trees and visitors.

    def tick(self) -> Iterator[Behaviour]:
        outer_visits, visits = self.context.visits, list[Visit]()
        contexts = {id(node.context): node.context for node in self.iterate() if isinstance(node, Node)}
        for context in contexts.values():
            context.visits = visits
        try:
            self.execute()
        finally:
            for context in contexts.values():
                context.visits = outer_visits
        for node, status, _ in visits:
            # A finished parent has already reset its children; a visitor should see what they returned.
            current, node.status = node.status, status
            try:
                yield node
            finally:
                if node is not self:
                    node.status = current

    def stop(self, new_status: Status = IDLE) -> None:
        self.reset()
        self.status = new_status


def path_of(node: Behaviour) -> str:
    return node.node_path if isinstance(node, Node) else node.name


_RESERVED = frozenset(
    {"ID", "id", "status", "parent", "children", "logger", "feedback_message", "iterator"}
) | {*("bindings", "guard", "location", "outcome", "failure", "uid", "node_path", "context", "blackboard")}
