import socket

from missiontree.errors import InputError, quoted

LOOPBACK = "127.0.0.1"


def parse_address(address: str | None, usual_port: int) -> tuple[str, int]:
    """PORT, HOST or HOST:PORT. The host is the loopback address unless one is given."""
    text = address or ""
    host, _, port = ("", "", text) if text.isdecimal() else text.partition(":")
    if not (port or "0").isdecimal() or int(port[:9] or 0) > 65_535:
        raise InputError(f"Write an address as PORT, HOST or HOST:PORT, not {quoted(text)}.")
    return host or LOOPBACK, int(port) if port else usual_port


def reachable_name(host: str) -> str:
    return socket.gethostname() if host == "0.0.0.0" else host
