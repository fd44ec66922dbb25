"""Olin College's Raspberry Pi, between a TCP client and an emulated Neato's console."""

import socket
import struct
from collections import deque
from contextlib import suppress

import numpy as np

from missiontree.hal.emulators.ports import LOOPBACK, Listener

_POLLS = (b"getldsscan", b"getmotors", b"getdigitalsensors", b"getaccel")
_CYCLE, _PATIENCE, _IDLE_LIMIT = 0.1, 1.0, 60.0  # s
_FIELDS = (
    *(b"PitchInDegrees", b"RollInDegrees", b"XInG", b"YInG", b"ZInG", b"SumInG"),
    *(
        b"LeftWheel_PositionInMM",
        b"RightWheel_PositionInMM",
        b"LFRONTBIT",
        b"LSIDEBIT",
        b"RFRONTBIT",
        b"RSIDEBIT",
    ),
)


class PiBridge(Listener):
    """To the robot's wire it is a port like any other.

    It sends only plain digests, and only once asked to.
    """

    def __init__(self, port: int = 0) -> None:
        super().__init__(port)
        self._datagrams = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._datagrams.bind((LOOPBACK, self.port))
        self._digest_port = 0
        self._queue: deque[bytes] = deque()
        self._polls: deque[bytes] = deque()
        self._values = dict.fromkeys(_FIELDS, 0.0)
        self._ranges = np.zeros(360, dtype="<u2")
        self._heard = self._unfinished = b""
        self._asked_at: float | None = None
        self._cycle_at = self._client_at = -1.0
        self.now = 0.0

    def receive(self, wait: float) -> bytes | None:
        self._from_client(super().receive(wait if self._asked_at is not None or not self._polls else 0))
        if self._asked_at is not None and self.now - self._asked_at > _PATIENCE:
            self._queue.clear()  # a waiting stop goes with it
            self._finish_request()
        if not self._polls and self.has_client and self.now - self._cycle_at >= _CYCLE:
            self._cycle_at = self.now
            self._polls.extend(_POLLS)
        if self._asked_at is not None or not (self._queue or self._polls):
            return b""
        self._asked_at, self._is_polling = self.now, not self._queue
        return (self._polls[0] if self._is_polling else self._queue.popleft()) + b"\n"

    def send(self, data: bytes) -> None:
        *replies, self._heard = (self._heard + data).split(b"\x1a")
        for reply in replies:
            if b"Ambiguous Cmd" in reply:
                self._queue.clear()
            self._digest(reply)
            self._finish_request()

    def close(self) -> None:
        super().close()
        self._datagrams.close()

    def _from_client(self, chunk: bytes | None) -> None:
        if chunk or not self.has_client:
            self._client_at = self.now
        if chunk is None or self.now - self._client_at > _IDLE_LIMIT:
            self._hang_up()
            self._queue.append(b"testmode off")
            self._digest_port = 0
        elif chunk.startswith(b"protocolpreference"):
            words = chunk.split()
            if len(words) >= 4 and (words[1], words[3]) == (b"True", b"False") and words[2].isdigit():
                self._digest_port = int(words[2]) % 65_536
        elif not chunk.startswith(b"keepalive"):  # whatever shares a chunk with one is lost
            *lines, self._unfinished = (self._unfinished + chunk).split(b"\n")
            self._queue.extend(lines)

    def _finish_request(self) -> None:
        if self._asked_at is not None and self._is_polling:
            self._polls.popleft()
            if not self._polls and self._digest_port:
                packet = struct.pack("<6f2d4d", *self._values.values()) + self._ranges.tobytes()
                with suppress(OSError, OverflowError):
                    self._datagrams.sendto(packet, (LOOPBACK, self._digest_port))
        self._asked_at = None

    def _digest(self, reply: bytes) -> None:
        rows = [line.split(b",") for line in reply.split(b"\r\n")]
        for row in rows if len(rows) < 100 else ():
            with suppress(ValueError, IndexError):
                if row[0] in self._values:
                    self._values[row[0]] = max(-1e9, min(float(row[1]), 1e9))
        beams = [row[1:3] for row in rows if len(row) == 4 and all(cell.isdigit() for cell in row[:3])]
        if len(beams) > 100:
            ranges, intensities = np.array(beams[:360], dtype=bytes).astype(float).T
            is_kept = (ranges >= 200) & (ranges <= 5000) & (intensities >= 10)  # so every weak return goes
            self._ranges = (ranges * (is_kept & (np.roll(is_kept, 1) | np.roll(is_kept, -1)))).astype("<u2")
