"""Where a driver plugs in: a pseudo-terminal, or a port on the loopback address."""

import os
import select
import socket
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Protocol

LOOPBACK = "127.0.0.1"
_EV3_UNLOCK, _EV3_ACCEPT = b"ET /target?sn=", b"Accept:EV340\r\n\r\n"


class Port(Protocol):
    address: str

    def receive(self, wait: float) -> bytes | None:
        """What has arrived; None when a client has just gone."""

    def send(self, data: bytes) -> None: ...

    def plug(self, is_in: bool) -> None: ...

    def close(self) -> None: ...


class Terminal:
    """Its address is a link that follows the terminal when the cable goes back in, as a udev name would."""

    def __init__(self, name: str) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="missiontree-")
        self._path = Path(self._folder.name) / name
        self._ends: tuple[int, ...] = ()
        self.address = str(self._path)
        self.plug(True)

    def receive(self, wait: float) -> bytes | None:
        return os.read(self._ends[0], 4096) if select.select(self._ends[:1], [], [], wait)[0] else b""

    def send(self, data: bytes) -> None:
        with suppress(BlockingIOError):  # nobody is reading
            while self._ends and data:
                data = data[os.write(self._ends[0], data) :]

    def plug(self, is_in: bool) -> None:
        import tty

        if is_in and not self._ends:
            self._ends = os.openpty()
            tty.setraw(self._ends[1])
            os.set_blocking(self._ends[0], False)
            self._path.symlink_to(os.ttyname(self._ends[1]))
        elif self._ends and not is_in:
            self._path.unlink()
            for end in self._ends:
                os.close(end)
            self._ends = ()

    def close(self) -> None:
        self.plug(False)
        self._folder.cleanup()


class Listener:
    """One client at a time. It answers the EV3's Wi-Fi unlock, but does not insist on it."""

    def __init__(self, port: int = 0) -> None:
        self._server = socket.create_server((LOOPBACK, port))
        self._client: socket.socket | None = None
        self._is_plugged = True
        self.port: int = self._server.getsockname()[1]
        self.address = f"{LOOPBACK}:{self.port}"

    @property
    def has_client(self) -> bool:
        return self._client is not None

    def receive(self, wait: float) -> bytes | None:
        if not select.select([self._client or self._server], [], [], wait)[0]:
            return b""
        if self._client is None:
            self._client = self._server.accept()[0]
            self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._client.settimeout(0.05)
            self.plug(self._is_plugged)
            return b""
        data = b""
        with suppress(OSError):
            data = self._client.recv(4096)
        if _EV3_UNLOCK in data:
            self.send(_EV3_ACCEPT)
            return b""
        if not data:
            self._hang_up()
        return data or None

    def send(self, data: bytes) -> None:
        with suppress(OSError):
            if self._client:
                self._client.sendall(data)

    def plug(self, is_in: bool) -> None:
        self._is_plugged = is_in
        if not is_in:
            self._hang_up()

    def close(self) -> None:
        self._hang_up()
        self._server.close()

    def _hang_up(self) -> None:
        client, self._client = self._client, None
        if client:
            client.close()
