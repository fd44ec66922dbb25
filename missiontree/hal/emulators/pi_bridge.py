"""Olin College's Raspberry Pi, between a TCP client and an emulated Neato's console."""

import socket
from contextlib import suppress

from missiontree.hal.emulators.pi_server import PiServer
from missiontree.hal.emulators.ports import LOOPBACK, Listener

_IDLE_LIMIT = 60.0  # s after which a silent client is dropped


class PiBridge(Listener):
    """To the robot's wire it is a port like any other."""

    def __init__(self, port: int = 0, is_old: bool = False) -> None:
        super().__init__(port)
        self._datagrams = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._datagrams.bind((LOOPBACK, self.port))
        self._pi = PiServer(is_old)
        self._client_at: float | None = None
        self.now = 0.0

    def receive(self, wait: float) -> bytes | None:
        pi = self._pi
        chunk = super().receive(min(wait, max(pi.next_event - self.now, 0.0)) if self.has_client else wait)
        if self._client_at is not None and (not self.has_client or self.now - self._client_at > _IDLE_LIMIT):
            self._hang_up()
            self._client_at = None
            return pi.lose_client()
        if self.has_client and (chunk or self._client_at is None):
            self._client_at = self.now
            pi.greet_client()
            pi.hear_client(chunk or b"")
        request = pi.speak_to_robot(self.now)
        while pi.digests:
            with suppress(OSError):
                self._datagrams.sendto(pi.digests.popleft(), (LOOPBACK, pi.digest_port))
        return request

    def send(self, data: bytes) -> None:
        self._pi.hear_robot(data)

    def close(self) -> None:
        super().close()
        self._datagrams.close()
