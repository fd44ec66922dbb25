"""What the server on Olin College's Raspberry Pi does, without its sockets."""

import math
import struct
from collections import deque
from contextlib import suppress

import numpy as np

_OLD_POLLS = (b"getldsscan", b"getmotors", b"getdigitalsensors", b"getaccel")
_POLLS = (*_OLD_POLLS[:3], b"getanalogsensors", b"getcharger", b"getaccel")
_OLD_CYCLE = 0.1  # s; the least that either server allows
_CYCLE = 0.15  # s, as measured in recordings from Olin's robots
_LOOK_EVERY = 0.01  # s between its looks for the end of a reply
_PATIENCE = 1.0  # s for a reply
_SHUTDOWN_UNDER = 25  # % of fuel
_UNKNOWN_FUEL = 101
_ACCELEROMETER = (b"PitchInDegrees", b"RollInDegrees", b"XInG", b"YInG", b"ZInG", b"SumInG")
_WHEELS = (b"LeftWheel_PositionInMM", b"RightWheel_PositionInMM")
_BUMPERS = (b"LFRONTBIT", b"LSIDEBIT", b"RFRONTBIT", b"RSIDEBIT")
_BATTERY = (b"BatteryVoltage", b"FuelPercent")


class PiServer:
    """Each cycle queues its polls, works through the queue, and leaves a digest in `digests`.

    A client's commands join the same queue, so they wait for the polls. It makes only plain digests, and
    only once asked to. The old server has a quicker cycle and knows nothing of the battery.
    """

    def __init__(self, is_old: bool = False) -> None:
        self.digests: deque[bytes] = deque(maxlen=8)
        self.digest_port = 0
        self._is_old = is_old
        self._queue: deque[bytes] = deque()
        self._values = dict.fromkeys((*_ACCELEROMETER, *_WHEELS, *_BUMPERS, *_BATTERY), 0.0)
        self._values[b"FuelPercent"] = _UNKNOWN_FUEL
        self._ranges = b""
        self._heard = self._unfinished = b""
        self._has_client = self._has_reply = False
        self._cycle_at = -math.inf
        self._asked_at: float | None = None
        self.next_event = 0.0

    def greet_client(self) -> None:
        self._has_client = True

    def lose_client(self) -> bytes:
        """Returns its last words to the robot."""
        self._queue.clear()
        self._has_client, self._asked_at, self.digest_port, self._unfinished = False, None, 0, b""
        return b"\r\ntestmode off\r\n"

    def hear_client(self, chunk: bytes) -> None:
        """Only the start of a chunk is tested, so whatever follows one of the Pi's own words is lost."""
        lines, newline, self._unfinished = (self._unfinished + chunk).rpartition(b"\n")
        if lines.startswith(b"protocolpreference"):
            words = lines.split()
            if len(words) >= 4 and (words[1], words[3]) == (b"True", b"False") and words[2].isdigit():
                self.digest_port = int(words[2]) % 65_536
        elif newline and not lines.startswith(b"keepalive"):
            self._queue.append(lines)

    def hear_robot(self, data: bytes) -> None:
        *replies, self._heard = (self._heard + data).split(b"\x1a")
        for reply in replies:
            self._has_reply = True
            if b"Ambiguous Cmd" in reply:
                self._abandon_cycle()
            elif reply.startswith(b"getldsscan\r"):
                self._ranges = _filtered_ranges(reply)
            elif reply.partition(b"\r")[0] in _POLLS:
                self._note_values(reply)

    def speak_to_robot(self, now: float) -> bytes:
        """The request that is due now, if any."""
        if not self._has_client or now < self.next_event:
            return b""
        self.next_event = now + _LOOK_EVERY
        if self._asked_at is None:
            self._cycle_at, self._ranges = now, b""
            self._queue.extend(_OLD_POLLS if self._is_old else _POLLS)
        elif not self._has_reply:
            if now - self._asked_at > _PATIENCE:
                self._abandon_cycle()
            return b""
        if not self._queue:
            return self._end_cycle()
        self._asked_at, self._has_reply = now, False
        return self._queue.popleft() + b"\n"

    def _abandon_cycle(self) -> None:
        self._queue.clear()  # a waiting stop goes with it
        self._asked_at = None

    def _end_cycle(self) -> bytes:
        self._asked_at, self.next_event = None, self._cycle_at + (_OLD_CYCLE if self._is_old else _CYCLE)
        *head, millivolts, fuel = self._values.values()
        battery = b"" if self._is_old else struct.pack("<2H", int(millivolts) % 65_536, int(fuel) % 65_536)
        if self.digest_port:
            self.digests.append(struct.pack("<6f2d4d", *head) + self._ranges + battery)
        return b"setsystemmode shutdown\n" if fuel < _SHUTDOWN_UNDER else b""

    def _note_values(self, reply: bytes) -> None:
        column = 2 if reply.startswith(b"getanalogsensors") else 1
        for row in (line.split(b",") for line in reply.split(b"\r\n")):
            with suppress(ValueError, IndexError):
                if row[0] in self._values:
                    self._values[row[0]] = max(-1e9, min(float(row[column]), 1e9))


def _filtered_ranges(reply: bytes) -> bytes:
    """Rows count by their place, so one that is lost shifts the rest. One that cannot be read is 0."""
    rows = [line.split(b",")[:3] for line in reply.splitlines()[2:362]]
    beams = [row[1:] if len(row) == 3 and all(map(bytes.isdigit, row)) else [b"0", b"0"] for row in rows]
    ranges, intensities = np.array(beams, dtype=bytes).astype(float).reshape(-1, 2).T
    is_return = ranges > 0
    has_neighbour = np.roll(is_return, 1) | np.roll(is_return, -1)
    is_kept = has_neighbour & (intensities >= 10) & (ranges >= 200) & (ranges <= 5000)  # so no weak return
    kept: bytes = (ranges * is_kept).astype("<u2").tobytes()
    return kept
