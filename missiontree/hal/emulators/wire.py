"""The wire to an emulated robot: its delays, and the faults that can be put on it."""

import math
import random
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from missiontree.errors import InputError, quoted, suggest
from missiontree.hal.emulators.device import Device
from missiontree.hal.sim.faults import parse_amount


class Latency(NamedTuple):
    """Round trips in seconds, and bytes a second."""

    least: float
    usual: float
    most: float
    rate: float


LATENCIES = {
    "usb": Latency(0.004, 0.007, 0.018, 200_000),
    "uart": Latency(0.004, 0.007, 0.018, 11_520),
    "bluetooth": Latency(0.012, 0.055, 0.122, 50_000),
    "wifi": Latency(0.008, 0.017, 0.035, 500_000),
}
REPLY_FAULTS = ("split", "late", "garble", "drop")
OUTAGES = ("sleep", "unplug")
_CHUNK = 512  # bytes


@dataclass
class Faults:
    chances: dict[str, float] = field(default_factory=dict)  # for each reply
    outages: list[tuple[str, float, float]] = field(default_factory=list)  # kind, from, until

    @classmethod
    def parse(cls, texts: list[str]) -> "Faults":
        """Each is such as `late=0.05`, `unplug=10` for good, or `sleep=10:3` for three seconds."""
        faults = cls()
        for text in texts:
            kind, _, amount = text.lower().partition("=")
            if kind not in REPLY_FAULTS + OUTAGES:
                raise InputError(
                    f"There is no fault {quoted(kind)}. {suggest(kind, REPLY_FAULTS + OUTAGES, 'Faults')}"
                )
            first, length = parse_amount(amount)
            if not (0 <= first <= (1 if kind in REPLY_FAULTS else math.inf) and length > 0):
                example = (
                    "0.05, a chance for each reply" if kind in REPLY_FAULTS else "10:3, for 3 s from 10 s"
                )
                raise InputError(f"Write this fault as {kind}={example}; not {quoted(text)}.")
            if kind in REPLY_FAULTS:
                faults.chances[kind] = first
            else:
                faults.outages.append((kind, first, first + length))
        return faults

    def is_out(self, kind: str, now: float) -> bool:
        return any(each == kind and start <= now < end for each, start, end in self.outages)


class Wire:
    """Bytes keep their order both ways. The firmware runs one request at a time."""

    def __init__(self, device: Device, latency: Latency, faults: Faults, seed: int) -> None:
        self.device = device
        self.faults = faults
        self.injected = 0
        self._latency = latency
        self._rng = random.Random(seed)
        self._up: deque[tuple[float, bytes]] = deque()
        self._down: deque[tuple[float, bytes]] = deque()
        self._busy_until = 0.0
        self._leg = 0.0

    @property
    def next_event(self) -> float:
        times = [queue[0][0] for queue in (self._up, self._down) if queue]
        return min([*times, self._busy_until if self._busy_until > self.device.now + 0.005 else math.inf])

    def put(self, data: bytes, now: float) -> None:
        least, usual, most, _ = self._latency
        self._leg = self._rng.triangular(least, most, usual) / 2
        if not self.faults.is_out("sleep", now):
            self._up.append((max(now + self._leg, self._up[-1][0] if self._up else 0.0), data))

    def take(self, now: float) -> bytes:
        """Run the robot up to now, and return what has reached the computer."""
        while self._up and self._up[0][0] <= now:
            self.device.hear(self._up.popleft()[1])
        while now >= self._busy_until and (request := self.device.take_request()) is not None:
            self.device.advance_to(now)
            reply, busy = self.device.answer(request)
            self._busy_until = now + busy
            self._send(reply, now + busy + self._leg)
        if now - self.device.now >= 0.05:
            self.device.advance_to(now)
        arrived = b""
        while self._down and self._down[0][0] <= now:
            arrived += self._down.popleft()[1]
        return arrived

    def cut(self) -> None:
        self._up.clear()
        self._down.clear()
        self.device.hang_up()

    def _send(self, reply: bytes, due: float) -> None:
        rng = self._rng
        strikes = {kind for kind, chance in self.faults.chances.items() if reply and rng.random() < chance}
        self.injected += len(strikes)
        if "garble" in strikes:
            at = rng.randrange(len(reply))
            reply = reply[:at] + rng.randbytes(rng.randint(0, 3)) + reply[at + rng.randint(1, 3) :]
        due = max(due + ("late" in strikes) * rng.uniform(0.2, 1.2), self._down[-1][0] if self._down else 0.0)
        size = rng.randint(1, max(len(reply) // 2, 1)) if "split" in strikes else _CHUNK
        for start in range(0, 0 if "drop" in strikes else len(reply), size):
            chunk = reply[start : start + size]
            pause = rng.uniform(0.002, 0.02)
            due += len(chunk) / self._latency.rate + (pause if "split" in strikes and start < 4 * size else 0)
            self._down.append((due, chunk))
