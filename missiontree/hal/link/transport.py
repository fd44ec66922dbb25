"""Byte streams to a robot. A failure is a LinkError whose message names the likely fix."""

import errno
import socket
from typing import Any, Protocol

from missiontree.errors import HardwareError

READ_WAIT = 0.004  # s; the longest that a read waits, and so the most that a stop is held up


class LinkError(HardwareError):
    """The link is down or silent. It may come back."""


class Transport(Protocol):
    def open(self) -> None: ...

    def write(self, data: bytes) -> None: ...

    def read(self) -> bytes:
        """Whatever has arrived, after waiting briefly. It may be nothing."""

    def close(self) -> None:
        """Safe to call at any time."""


class SerialTransport:
    """Any serial port or pyserial URL."""

    def __init__(self, port: str) -> None:
        self._name = port
        self._port: Any = None

    def open(self) -> None:
        import serial

        try:
            self._port = serial.serial_for_url(
                self._name, 115_200, timeout=READ_WAIT, write_timeout=1.0, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise LinkError(_why_not_opened(self._name, error)) from None

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def read(self) -> bytes:
        return bytes(self._port.read(8192))

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            port.close()


class TcpTransport:
    def __init__(self, host: str, port: int) -> None:
        self.address = (host, port)
        self._socket: Any = None

    def open(self) -> None:
        try:
            self._socket = socket.create_connection(self.address, timeout=3.0)
        except (OSError, UnicodeError) as error:
            host, port = self.address
            cause = getattr(error, "strerror", None) or error
            raise LinkError(
                f"cannot reach {host} on port {port}: {cause}. Check the address and the network"
            ) from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.settimeout(READ_WAIT)

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def read(self) -> bytes:
        try:
            if data := self._socket.recv(8192):
                return bytes(data)
        except TimeoutError:
            return b""
        raise LinkError("the robot closed the connection")

    def close(self) -> None:
        connection, self._socket = self._socket, None
        if connection:
            connection.close()


def split_address(address: str, default_port: int) -> tuple[str, int]:
    """HOST, HOST:PORT or [IPV6]:PORT. Raises ValueError."""
    from urllib.parse import urlsplit

    parts = urlsplit("//" + address)
    if not parts.hostname:
        raise ValueError("there is no host")
    return parts.hostname, parts.port or default_port


def serial_ports() -> list[tuple[str, str, str]]:
    """Each port's device, description, and the kind of robot that it looks like, if any."""
    from serial.tools.list_ports import comports

    def kind(port: Any) -> str:
        name = f"{port.device} {port.description}".lower()
        return "neato" if port.vid == 0x2108 else "ev3" if "ev3" in name or "rfcomm" in name else ""

    return [
        (port.device, port.description, kind(port))
        for port in sorted(comports())
        if port.hwid != "n/a" or kind(port)
    ]


def _why_not_opened(name: str, error: Exception) -> str:
    number, text = getattr(error, "errno", None), str(error)
    if number == errno.EACCES:
        fix = "Join the dialout group (sudo usermod -aG dialout $USER), then log in again"
    elif number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        fix = "The port is busy: close the other program that has it, such as ModemManager or another mission"
    else:
        found = ", ".join(device for device, _, _ in serial_ports()) or "none"
        fix = f"Ports found: {found}. A robot that is asleep or off has no port"
    return f"cannot open {name}: {text.rpartition('] ')[2].partition(': ' + repr(name))[0]}. {fix}"
