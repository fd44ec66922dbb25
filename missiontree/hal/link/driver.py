"""A real robot behind the robot interface: a session, run by a thread of its own."""

import threading
import time
from dataclasses import replace

from missiontree.errors import HardwareError
from missiontree.hal.link.link import Link, LinkState
from missiontree.hal.link.session import Session
from missiontree.hal.messages import STOP, Command, Observation
from missiontree.hal.robot import Robot

_CLOSING_TIME = 12.0  # s


class Driver(Robot):
    def __init__(self, session: Session) -> None:
        self.session = session
        self.spec, self.clock = session.spec, session.clock
        self.stairs_remedy, self.operator_warnings = session.stairs_remedy, session.warnings
        self.link = Link(session)
        self._is_closing = False
        self._thread = threading.Thread(target=self._work, name="robot link", daemon=True)

    def connect(self) -> None:
        self.session.ignored = self.ignored
        self._thread.start()
        while self.link.state is LinkState.CONNECTING:
            time.sleep(0.01)
        self.read()
        self.spec = self.session.spec

    def read(self) -> Observation:
        state, latest = self.link.state, self.session.latest
        if state in (LinkState.FAILED, LinkState.CLOSED) or latest is None:
            raise HardwareError(self.link.cause or "the link is closed")
        return replace(latest, time=self.clock.now(), is_link_up=state is LinkState.UP)

    def write(self, command: Command) -> None:
        self.session.orders.put(command)

    def stop(self) -> None:
        self.session.orders.put(STOP)

    def close(self) -> None:
        if self._is_closing or not self._thread.is_alive():
            return
        self.stop()
        self._is_closing = True
        self._thread.join(_CLOSING_TIME)
        if self._thread.is_alive():
            raise HardwareError("the link did not close, so the robot may not have been stopped. Check it")
        if self.link.state is LinkState.CLOSED and self.link.cause:
            raise HardwareError(self.link.cause)

    def _work(self) -> None:
        while self.link.is_open and not self._is_closing:
            self.link.step()
        self.link.close()
