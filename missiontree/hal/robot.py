from abc import ABC, abstractmethod
from collections.abc import Sequence

from missiontree.clock import Clock
from missiontree.hal.messages import Command, Observation
from missiontree.hal.spec import RobotSpec, Sensor


class Robot(ABC):
    """A robot backend. The loop calls `connect`, `read` and `write` once a tick, then `stop` and `close`.

    `read` and `write` never wait for a wire: a hardware backend does its I/O on a thread of its own.
    Any method may raise HardwareError.
    """

    spec: RobotSpec  # `connect` may replace it, once it has found which sensors are fitted
    clock: Clock  # stamps the readings and paces the loop
    stairs_remedy = "Keep it away from stairs and table edges."  # told to the operator if it senses no cliff
    operator_warnings: Sequence[str] = ()  # each is passed on once; more may be added while it runs
    ignored: frozenset[Sensor] = frozenset()  # set before `connect`; these need not be read
    _if_absent = "Is its port empty, or its cable loose?"  # said of a sensor that `connect` did not find

    def connect(self) -> None:  # noqa: B027 - not every backend has a link to open
        """Open the link and wait until every sensor in `spec` has reported."""

    @abstractmethod
    def read(self) -> Observation:
        """The newest readings. One that has not been renewed keeps its old time."""

    @abstractmethod
    def write(self, command: Command) -> None:
        """Replace the current command. It must expire soon by itself unless it is written again."""

    @abstractmethod
    def stop(self) -> None:
        """Stop the motors, ahead of anything queued. Safe to call at any time, and again."""

    def close(self) -> None:  # noqa: B027 - as for connect
        """Wait for the robot to come to rest, restore it and release the link. Safe to call again."""
