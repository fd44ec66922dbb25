"""Requests and replies on a Neato's console. A reply is its request's echo, some rows, and 0x1A."""

from collections.abc import Callable
from dataclasses import dataclass

from missiontree.clock import Clock
from missiontree.hal.link.transport import Transport

_END = b"\x1a"
_LONGEST_REPLY = 20_000  # bytes
_WARY_FOR = 6.0  # s after a missed reply, in which it might still turn up


@dataclass(eq=False)
class Request:
    line: str
    sent_at: float
    answered_at: float | None = None  # when the reply began
    reply: str | None = None


class Console:
    """A reply belongs only to the request that it echoes.

    After a missed reply, the same request again would have the same echo as the late one. The robot ignores
    letter case but echoes it, so for a while each command's case spells out how many were missed.
    """

    def __init__(self, transport: Transport, clock: Clock) -> None:
        self._transport = transport
        self._clock = clock
        self._buffer = b""
        self._began_at = 0.0
        self._waiting: list[Request] = []
        self._missed = 0
        self._missed_at = -_WARY_FOR
        self.heard_at = clock.now()

    def send(self, line: str) -> Request:
        """Without waiting. Commands that are sent during a long reply still run."""
        if self._clock.now() - self._missed_at < _WARY_FOR:
            tag = 1 + self._missed % 127
            line = "".join(
                letter.swapcase() if tag >> index & 1 else letter for index, letter in enumerate(line)
            )
        request = Request(line, self._clock.now())
        self._waiting = [*self._waiting[-15:], request]
        self._transport.write(line.encode("ascii") + b"\n")  # CRLF would count as two requests
        return request

    def ask(self, line: str, patience: float, meanwhile: Callable[[], None] = lambda: None) -> Request:
        """Wait for the reply, which stays None if nothing of it arrives for `patience` seconds."""
        request = self.send(line)
        progress_at, give_up_at = request.sent_at, request.sent_at + patience + 1.0
        while request in self._waiting and self._clock.now() < min(progress_at + patience, give_up_at):
            if self._listen():
                progress_at = self._clock.now()
            meanwhile()
        if request.reply is None:
            self._waiting = [each for each in self._waiting if each is not request]
            self._missed, self._missed_at = self._missed + 1, self._clock.now()
        return request

    def forget(self) -> None:
        """On a reopened link."""
        self._buffer, self.heard_at = b"", self._clock.now()
        self._waiting.clear()

    def _listen(self) -> bool:
        data, now = self._transport.read(), self._clock.now()
        if data and not self._buffer:
            self._began_at = now
        *frames, rest = (self._buffer + data).split(_END)
        self._buffer = rest[-_LONGEST_REPLY:]
        for frame in frames:
            self._deliver(frame.decode("latin-1"))
            self._began_at = now
        return bool(data)

    def _deliver(self, frame: str) -> None:
        # If a terminator was lost, the last echo in the frame starts the reply that this one ends.
        lines = "\n" + frame.replace("\r\n", "\n").replace("\r", "\n") + "\n"
        for index in reversed(range(len(self._waiting))):
            request = self._waiting[index]
            _, echo, reply = lines.rpartition(f"\n{request.line}\n")
            if echo:
                request.reply = reply
                request.answered_at = self._began_at
                self.heard_at = self._clock.now()
                del self._waiting[: index + 1]  # replies come in order, so the earlier ones are lost
                return
