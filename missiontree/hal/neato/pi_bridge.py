"""A Neato behind Olin College's Raspberry Pi. Commands go up as text; the Pi polls and sends digests down."""

import math
import select
import socket
from collections import deque
from dataclasses import replace
from statistics import median

import numpy as np

from missiontree.clock import Clock, WallClock
from missiontree.errors import HardwareError
from missiontree.hal.link.driver import Driver
from missiontree.hal.link.transport import READ_WAIT, LinkError, TcpTransport, split_address
from missiontree.hal.messages import Battery, Bumpers
from missiontree.hal.neato.base import SOUND, STOP_MOVE, NeatoSession
from missiontree.hal.neato.digest import Digest, DigestError, parse_digest
from missiontree.hal.robot_file import Settings
from missiontree.hal.spec import Sensor

PORT = 7777
_SPACING = 0.05  # s; the Pi tests only the start of each chunk that it receives
_KEEPALIVE_AFTER = 10.0  # s with nothing else to say
_SILENCE, _START_TIME, _ASK_AGAIN_AFTER = 2.0, 15.0, 2.0  # s
# A digest carries no time. Its scan, wheels and acceleration are this many of the Pi's cycles old.
_AGES = (0.9, 0.6, 0.2)
_FIRST_CYCLE = 0.15  # s, until it has been measured
_CYCLES_KEPT = 15  # their median passes over lost packets
_TOGETHER = 0.02  # s between digests that show them to have been held up
_HELD_UP = 2.5  # cycles of silence, after which the next digest may be an old one
_SWEEP = 0.2  # s; nor does it carry the lidar's speed
_COMMAND_DELAY = 0.2  # s; a command waits for the end of the Pi's cycle
_SHUTDOWN_UNDER, _WARN_UNDER = 25, 35  # % of fuel
_SHUTDOWN = f"the Pi switches the Neato off under {_SHUTDOWN_UNDER} %"
_TURN_LIMIT = 1.0  # rad/s; a scan is only timed to within 75 ms, which in a quick turn would smear the map


def open_pi_bridge(address: str, settings: Settings | None = None) -> Driver:
    return Driver(
        BridgedNeato(BridgeTransport(*split_address(address, PORT)), settings or Settings(), WallClock())
    )


class BridgeTransport(TcpTransport):
    """Writes go over TCP, and each read is one UDP datagram from that same host."""

    _datagrams: socket.socket | None = None
    _pi_host = ""
    receiving_port = 0

    def open(self) -> None:
        super().open()
        self._datagrams = socket.socket(self._socket.family, socket.SOCK_DGRAM)
        self._datagrams.bind((self._socket.getsockname()[0], 0))
        self._datagrams.sendto(
            b"\n", self._socket.getpeername()
        )  # opens a way back through a campus firewall
        self.receiving_port = self._datagrams.getsockname()[1]
        self._pi_host = self._socket.getpeername()[0]

    def read(self) -> bytes:
        assert self._datagrams is not None
        ready = select.select([self._datagrams, self._socket], [], [], READ_WAIT)[0]
        if self._socket in ready:
            super().read()  # only to notice a closed connection
        if self._datagrams not in ready:
            return b""
        try:
            data, sender = self._datagrams.recvfrom(65_535)
        except ConnectionError:
            return b""  # the opening packet bounced, which is harmless
        # Any port will do: the server sends from 7777, whichever it listens on.
        return data if sender[0] == self._pi_host else b""

    def close(self) -> None:
        super().close()
        if self._datagrams:
            self._datagrams.close()


class BridgedNeato(NeatoSession):
    """It asks for the plain form of digest. The pickled form could run code, and is never read."""

    is_binary = True
    timing_slack = _SILENCE  # digests that were held up arrive together
    least_gap = 0.1  # the Pi passes commands on only between its cycles
    stairs_remedy = (
        "The Pi bridge does not pass on the drop sensors. Keep it away from stairs, or connect by USB and "
        'calibrate them with "missiontree doctor".'
    )

    def __init__(self, transport: BridgeTransport, settings: Settings, clock: Clock) -> None:
        super().__init__(transport, settings, clock, command_delay=_COMMAND_DELAY, turn_limit=_TURN_LIMIT)
        self._bridge = transport
        self.model = "Neato behind a Raspberry Pi bridge"
        self._written_at = self._heard_at = -math.inf
        self._digest = b""
        self._cycles = deque([_FIRST_CYCLE], maxlen=_CYCLES_KEPT)
        self._has_seen = self._sends_battery = self._is_low = self._is_flat = False
        self._refused: tuple[float, str] = (-math.inf, "")  # when a packet last was, and why

    def start(self) -> None:
        started, asked_at = self.clock.now(), -math.inf
        self._has_seen = False
        self.assume_nothing()
        while not self._is_ready(started):
            if self.clock.now() - started > _START_TIME:
                raise LinkError(self._why_not_started(started))
            # The Pi empties its queue after any slow reply.
            if self.clock.now() - asked_at > _ASK_AGAIN_AFTER:
                asked_at = self.clock.now()
                preference = f"protocolpreference True {self._bridge.receiving_port} False"
                for line in (preference, "TestMode On", STOP_MOVE, "SetLDSRotation On"):
                    self._write(line, gap=4 * _SPACING)
            self._listen()
        if not self._sends_battery and Sensor.BATTERY in self.spec.sensors:
            self.warnings.append("This Pi runs an old server, which does not report the battery.")
            self.spec = self.spec.without([Sensor.BATTERY])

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
            refused_at, refusal = self._refused
            asleep = "the Pi has no new readings. The Neato may be asleep"
            raise LinkError(refusal if refused_at > self._heard_at else asleep)

    def finish(self) -> None:
        self._write(STOP_MOVE)
        deadline = self.clock.now() + 2.5
        while (not self.has_stopped or self.orders.tones) and self.clock.now() < deadline:
            self.exchange()
        for line in (*self.cleaning.parting_lines(), "SetLDSRotation Off", "TestMode Off"):
            self._write(line, gap=3 * _SPACING)
        self.clock.sleep_until(self.clock.now() + 3 * _SPACING)

    def _write(self, line: str, gap: float = _SPACING) -> None:
        while self.clock.now() - self._written_at < gap:
            self._listen()
        self.transport.write(line.encode("ascii") + b"\n")
        self._written_at = self.clock.now()

    def _is_ready(self, started: float) -> bool:
        if self.spec.lidar is None:
            # Only a scan shows that test mode is on, and it may be refused once. So ask three times.
            return self._heard_at > started + 2.5 * _ASK_AGAIN_AFTER
        scan = self.latest.scan if self.latest else None
        return self._has_seen and scan is not None and scan.time > started + 1.5

    def _why_not_started(self, started: float) -> str:
        refused_at, refusal = self._refused
        if refused_at > max(self._heard_at, started):
            return refusal
        if self._heard_at > started:
            return "the Pi sends readings, but no whole scan. Check the lidar's belt and the battery"
        return (
            "the Pi answers, but no readings come from it. Wake the Neato by hand, and let UDP through the "
            "firewall. The current server also sends none for an XV"
        )

    def _listen(self) -> None:
        data, now = self.transport.read(), self.clock.now()
        # When a reply cannot be read, the Pi sends its old values again.
        if not data or data == self._digest:
            return
        try:
            digest = parse_digest(data, self._sends_battery)
        except DigestError as error:
            self.damaged, self._refused = self.damaged + 1, (now, str(error))
            return
        self._sends_battery |= digest.has_battery
        self._take_in(digest, now)
        self._digest, self._heard_at = data, now
        if digest.fuel is not None:
            self._check_fuel(digest.fuel, now)

    def _take_in(self, digest: Digest, now: float) -> None:
        interval, cycle = now - self._heard_at, median(self._cycles)
        if _TOGETHER < interval < _SILENCE:
            self._cycles.append(interval)
        scanned_at, counted_at, felt_at = (now - age * cycle for age in _AGES)
        self.count_wheels(counted_at, *digest.wheels)
        self.publish(bumpers=Bumpers(counted_at, *digest.switches))
        if acceleration := self.acceleration(felt_at, *digest.felt):
            self.publish(acceleration=acceleration)
        if digest.ranges is None:
            self.damaged += 1
            return
        self._has_seen |= bool(np.isfinite(digest.ranges).any())
        if not _TOGETHER < interval < _HELD_UP * cycle:  # a scan with the wrong time would bend the pose
            return
        if scan := self.scan(digest.ranges, scanned_at, _SWEEP):
            # A new scan ended at some time between the last poll and this one.
            self.publish(scan=replace(scan, time=scanned_at - min(interval, _SWEEP) / 2))

    def _check_fuel(self, fuel: float, now: float) -> None:
        self.publish(battery=Battery(now, fuel))
        if fuel < _SHUTDOWN_UNDER and not self._is_flat:
            self._is_flat = True
            raise HardwareError(f"the battery is at {fuel:g} %, and {_SHUTDOWN}. Charge it")
        if fuel < _WARN_UNDER and not self._is_low:
            self._is_low = True
            self.warnings.append(f"The battery is at {fuel:g} %, and {_SHUTDOWN}. Charge it soon.")
