"""The states of a link, and the work that each one does."""

from contextlib import suppress
from enum import Enum

from transitions import Machine

from missiontree.errors import HardwareError
from missiontree.hal.link.session import Session
from missiontree.hal.link.transport import LinkError


class LinkState(Enum):
    CONNECTING = "connecting"
    UP = "up"
    RECONNECTING = "reconnecting"
    FAILED = "failed"
    CLOSED = "closed"


_OPEN = [LinkState.CONNECTING, LinkState.UP, LinkState.RECONNECTING]
_TRANSITIONS = (
    ("greeted", [LinkState.CONNECTING, LinkState.RECONNECTING], LinkState.UP),
    ("lost", [LinkState.UP], LinkState.RECONNECTING),
    ("give_up", _OPEN, LinkState.FAILED),
    ("close", _OPEN, LinkState.CLOSED),
)
_RETRY_PAUSE = 0.25  # s


class Link:
    """`step` does a little of whatever the state calls for. It never raises: a failure ends in `cause`."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._machine = Machine(states=LinkState, initial=LinkState.CONNECTING, auto_transitions=False)
        for trigger, sources, destination in _TRANSITIONS:
            self._machine.add_transition(trigger, list(sources), destination)
        self._lost_at = 0.0
        self.cause = ""
        self.losses = 0

    @property
    def state(self) -> LinkState:
        return LinkState(self._machine.state)

    @property
    def is_open(self) -> bool:
        return self.state in _OPEN

    def step(self) -> None:
        session = self._session
        try:
            if self.state is LinkState.UP:
                session.exchange()
            else:
                self._shut_transport()
                session.transport.open()
                session.start()
                self._machine.dispatch("greeted")
        except LinkError as error:
            self._on_link_error(str(error))
        except OSError as error:
            self._on_link_error(
                f"the connection broke ({error.strerror or error}). Check the cable or the network"
            )
        except Exception as error:  # the thread must outlive even our own faults, in order to stop the robot
            self._give_up(str(error) if isinstance(error, HardwareError) else f"the driver failed: {error!r}")

    def close(self) -> None:
        if self.is_open:
            if self.state is LinkState.RECONNECTING:
                self.cause = f"the link was down at the end ({self.cause}), so the robot was not restored"
            else:
                self.cause = self._finish()
            self._shut_transport()
            self._machine.dispatch("close")

    def _on_link_error(self, cause: str) -> None:
        clock, limit = self._session.clock, self._session.settings.reconnect_s
        if self.state is LinkState.UP:
            self.cause, self._lost_at, self.losses = cause, clock.now(), self.losses + 1
            self._machine.dispatch("lost")
        elif self.state is LinkState.CONNECTING:
            self._give_up(cause)
        elif clock.now() - self._lost_at >= limit:
            cause = f"the link was lost ({self.cause}) and did not come back in {limit:g} s: {cause}"
            self._give_up(cause, is_reachable=False)
        else:
            clock.sleep_until(clock.now() + _RETRY_PAUSE)

    def _give_up(self, cause: str, is_reachable: bool = True) -> None:
        if is_reachable:
            self._finish()
        self._shut_transport()
        self.cause = cause
        self._machine.dispatch("give_up")

    def _finish(self) -> str:
        try:
            self._session.finish()
        except Exception as error:
            return str(error)
        return ""

    def _shut_transport(self) -> None:
        with suppress(OSError):
            self._session.transport.close()
