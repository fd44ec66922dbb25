"""A record of the wire for a bug report, with whatever identifies the robot or its owner masked."""

import re
from collections.abc import Callable

from missiontree.hal.link.transport import Transport

_PRIVATE_ROW = re.compile(
    rb"(?i)(serial|password|ssid|baseid|mac ?add|secret|token|key)[^,\r\n]*,([^\r\n\x1a]*)"
)
_MOST_CHUNKS = 200_000


class Transcript:
    """A transport that notes what passes through another."""

    def __init__(self, transport: Transport, now: Callable[[], float]) -> None:
        self._transport = transport
        self._now = now
        self._chunks: list[tuple[float, str, bytes]] = []
        self.open, self.close = transport.open, transport.close

    def write(self, data: bytes) -> None:
        self._note(">", data)
        self._transport.write(data)

    def read(self) -> bytes:
        data = self._transport.read()
        self._note("<", data)
        return data

    def text(self, *, binary: bool) -> str:
        # A row may be split between reads, so the stream is masked whole and then cut up again.
        heard = b"".join(data for _, way, data in self._chunks if way == "<")
        heard = _PRIVATE_ROW.sub(
            lambda row: row[0][: row.start(2) - row.start()] + re.sub(rb"[^,]", b"X", row[2]), heard
        )
        lines, position = [], 0
        for time, way, data in self._chunks:
            if way == "<":
                data, position = heard[position : position + len(data)], position + len(data)
            lines.append(f"{time:9.3f} {way} {data.hex(' ') if binary else repr(data)[2:-1]}\n")
        return "".join(lines)

    def _note(self, way: str, data: bytes) -> None:
        if data and len(self._chunks) < _MOST_CHUNKS:
            self._chunks.append((self._now(), way, data))
