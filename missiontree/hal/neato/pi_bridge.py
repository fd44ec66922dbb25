"""A Neato behind Olin College's Raspberry Pi. Commands go up as text; the Pi polls and sends digests down."""

import math
import select
import socket
import struct
from dataclasses import replace

import numpy as np

from missiontree.clock import Clock, WallClock
from missiontree.hal.link.driver import Driver
from missiontree.hal.link.settings import Settings
from missiontree.hal.link.transport import READ_WAIT, LinkError, TcpTransport, split_address
from missiontree.hal.messages import Bumpers
from missiontree.hal.neato.base import SOUND, STOP_MOVE, NeatoSession
from missiontree.hal.spec import NEATO, Sensor

PORT = 7777
_HEAD = struct.Struct("<6f2d4d")
_SPACING = 0.05  # s; the Pi tests only the start of each chunk that it receives
_KEEPALIVE_AFTER = 10.0  # s with nothing else to say
_SILENCE, _START_TIME, _ASK_AGAIN_AFTER = 2.0, 15.0, 2.0  # s
_WHEEL_AGE, _SCAN_AGE = 0.025, 0.06  # s before a digest arrives; it carries no time
_TURN_LIMIT = 1.0  # rad/s; a scan is only timed to within 50 ms, which in a quick turn would smear the map


def open_pi_bridge(address: str, settings: Settings | None = None) -> Driver:
    return Driver(
        BridgedNeato(BridgeTransport(*split_address(address, PORT)), settings or Settings(), WallClock())
    )


class BridgeTransport(TcpTransport):
    """Writes go over TCP, and each read is one UDP datagram from that same host."""

    _datagrams: socket.socket | None = None
    receiving_port = 0

    def open(self) -> None:
        super().open()
        self._datagrams = socket.socket(self._socket.family, socket.SOCK_DGRAM)
        self._datagrams.connect(self._socket.getpeername())
        self._datagrams.send(b"\n")  # opens a way back through a campus firewall
        self.receiving_port = self._datagrams.getsockname()[1]

    def read(self) -> bytes:
        assert self._datagrams is not None
        ready = select.select([self._datagrams, self._socket], [], [], READ_WAIT)[0]
        if self._socket in ready:
            super().read()  # only to notice a closed connection
        try:
            return self._datagrams.recv(4096) if self._datagrams in ready else b""
        except ConnectionError:
            return b""  # the opening packet bounced, which is harmless

    def close(self) -> None:
        super().close()
        if self._datagrams:
            self._datagrams.close()


class BridgedNeato(NeatoSession):
    """It asks for the plain form of digest. The pickled form could run code, and is never read."""

    is_binary = True
    least_gap = 0.1  # the Pi passes commands on only between its polls

    def __init__(self, transport: BridgeTransport, settings: Settings, clock: Clock) -> None:
        drive = replace(NEATO.drive, command_delay=0.14, turn_limit=_TURN_LIMIT)
        spec = replace(NEATO.without([Sensor.BATTERY]), drive=drive)
        super().__init__(spec, transport, settings, clock)
        self._bridge = transport
        self.model = "Neato behind a Raspberry Pi bridge"
        self._written_at = self._heard_at = -math.inf
        self._digest = b""
        self._has_seen = False

    def start(self) -> None:
        started, asked_at = self.clock.now(), -math.inf
        self._has_seen = False
        self.assume_nothing()
        while not (
            self._has_seen and self.latest and self.latest.scan and self.latest.scan.time > started + 1.5
        ):
            if self.clock.now() - started > _START_TIME:
                trouble = (
                    "its lidar does not turn" if self._heard_at > started else "no readings come from it"
                )
                raise LinkError(
                    f"the Pi answers, but {trouble}. Wake the Neato by hand, and let UDP through the firewall"
                )
            # The Pi empties its queue after any slow reply.
            if self.clock.now() - asked_at > _ASK_AGAIN_AFTER:
                asked_at = self.clock.now()
                preference = f"protocolpreference True {self._bridge.receiving_port} False"
                for line in (preference, "TestMode On", STOP_MOVE, "SetLDSRotation On"):
                    self._write(line, gap=4 * _SPACING)
            self._listen()

    def exchange(self) -> None:
        idle = self.clock.now() - self._written_at
        if idle >= _SPACING:
            if line := self.next_motor_command():
                self._write(line)
            elif self.orders.tones:
                self.orders.tones.clear()
                self._write(SOUND)
            elif idle > _KEEPALIVE_AFTER:
                self._write("keepalive")
        self._listen()
        if self.clock.now() - self._heard_at > _SILENCE:
            raise LinkError("the Pi has no new readings. The Neato may be asleep")

    def finish(self) -> None:
        self._write(STOP_MOVE)
        deadline = self.clock.now() + 2.5
        while (not self.has_stopped or self.orders.tones) and self.clock.now() < deadline:
            self.exchange()
        for line in ("SetLDSRotation Off", "TestMode Off"):
            self._write(line, gap=3 * _SPACING)
        self.clock.sleep_until(self.clock.now() + 3 * _SPACING)

    def _write(self, line: str, gap: float = _SPACING) -> None:
        while self.clock.now() - self._written_at < gap:
            self._listen()
        self.transport.write(line.encode("ascii") + b"\n")
        self._written_at = self.clock.now()

    def _listen(self) -> None:
        digest, now = self.transport.read(), self.clock.now()
        # When the robot does not answer, the Pi sends its old values again.
        if not digest or digest == self._digest:
            return
        if len(digest) < _HEAD.size or len(digest) % 2 or len(digest) > _HEAD.size + 720:
            self.damaged += 1
            return
        _, _, x, y, z, _, left, right, left_front, left_side, right_front, right_side = _HEAD.unpack_from(
            digest
        )
        switches = (left_front, right_front, left_side, right_side)
        if not set(switches) <= {0, 1} or not math.isfinite(left + right):  # perhaps a pickle
            self.damaged += 1
            return
        # A new scan ended at some time between the last poll and this one.
        scan_age = _SCAN_AGE + min(now - self._heard_at, 0.2) / 2
        self._digest, self._heard_at, time = digest, now, now - _WHEEL_AGE
        self.count_wheels(time, left / 1000, right / 1000)
        self.publish(bumpers=Bumpers(time, *map(bool, switches)))
        if acceleration := self.acceleration(time, x, y, z):
            self.publish(acceleration=acceleration)
        millimetres = np.frombuffer(digest, "<u2", offset=_HEAD.size)
        self._has_seen |= bool(millimetres.any())
        if len(millimetres) < 360:  # with rows missing, no beam's angle is known
            self.damaged += 1
        elif scan := self.scan(np.where(millimetres > 0, millimetres / 1000, np.nan), now - _SCAN_AGE, 0.2):
            self.publish(scan=replace(scan, time=now - scan_age))
