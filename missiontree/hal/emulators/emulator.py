"""A simulated robot behind its real protocol, in real time."""

import sys

from missiontree.clock import WallClock
from missiontree.errors import InputError, quoted, suggest
from missiontree.hal.emulators import ev3, neato
from missiontree.hal.emulators.pi_bridge import PiBridge
from missiontree.hal.emulators.ports import Listener, Port, Terminal
from missiontree.hal.emulators.wire import LATENCIES, Faults, Wire
from missiontree.hal.robot_file import FAMILIES, USUAL_MODELS
from missiontree.hal.sim.course import Course
from missiontree.hal.sim.simulator import Simulator

_FIRMWARE = {"neato": ("botvac", *sorted(neato.FAMILIES.keys() - {"botvac"})), "ev3": ev3.FAMILIES}
_LINKS = {"neato": ("pty", "tcp", "pi", "pi-old"), "ev3": ("pty", "tcp")}


def family_of(course: Course) -> str:
    """The protocol that its robot speaks: neato, ev3 or ros2."""
    return FAMILIES[USUAL_MODELS.get(course.robot_file.kind, course.robot)]


def make_wire(
    simulator: Simulator,
    seed: int,
    firmware: str | None = None,
    latency: str | None = None,
    faults: Faults | None = None,
) -> Wire:
    kind = family_of(simulator.course)
    family = choice_of("firmware", firmware or _FIRMWARE[kind][0], _FIRMWARE[kind])
    device = (
        neato.NeatoFirmware(simulator, family, seed)
        if kind == "neato"
        else ev3.Ev3Firmware(simulator, family)
    )
    speed = choice_of("latency", latency or ("usb" if kind == "neato" else "bluetooth"), tuple(LATENCIES))
    return Wire(device, LATENCIES[speed], faults or Faults(), seed)


class Emulator:
    """`robot` is the value for --robot. `serve` runs until `is_running` is cleared.

    Time starts with the first request, so that the referee does not count the wait for it.
    """

    def __init__(self, wire: Wire, link: str | None = None, port: int = 0) -> None:
        self.wire = wire
        kind = family_of(wire.device.simulator.course)
        link = choice_of("link", link or ("tcp" if port or sys.platform == "win32" else "pty"), _LINKS[kind])
        try:
            self._port, scheme = _open_port(wire, link, port)
        except (OSError, ImportError) as error:
            raise InputError(
                f"Cannot open the emulator's {link} link: {error}. Try another --link or --port."
            ) from None
        self.robot = kind + scheme + self._port.address
        self.is_running = True

    def serve(self) -> None:
        wire, port = self.wire, self._port
        wire.device.simulator.connect()
        try:
            first = None
            while self.is_running and not first:
                first = port.receive(0.05)
            clock = WallClock()
            wire.put(first or b"", 0.0)
            while self.is_running:
                now = clock.now()
                is_unplugged = wire.faults.is_out("unplug", now)
                port.plug(not is_unplugged)
                if isinstance(port, PiBridge):
                    port.now = now
                data = port.receive(min(max(wire.next_event - now, 0.0), 0.01))
                if data is None or is_unplugged:
                    wire.cut()
                elif data:
                    wire.put(data, clock.now())
                if arrived := wire.take(clock.now()):
                    port.send(arrived)
        finally:
            port.close()


def _open_port(wire: Wire, link: str, number: int) -> tuple[Port, str]:
    """Also gives what stands between the kind and the address in --robot."""
    device, kind = wire.device, family_of(wire.device.simulator.course)
    if link == "pty":
        return Terminal(kind), ":"
    if link == "tcp":
        return Listener(number), ":socket://" if kind == "neato" else ":tcp://"
    # The current server finds no battery voltage in an XV's reply and dies, so an XV has the old one.
    is_xv = isinstance(device, neato.NeatoFirmware) and device.family != "botvac"
    return PiBridge(number, is_old=link == "pi-old" or is_xv), "-pi:"


def choice_of(what: str, word: str, choices: tuple[str, ...]) -> str:
    if word.lower() not in choices:
        raise InputError(f"This robot has no {what} {quoted(word)}. {suggest(word, choices, 'Choices')}")
    return word.lower()
