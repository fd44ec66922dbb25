"""A driver's session joined to an emulator's wire in virtual time, with no thread and no port."""

from dataclasses import replace

from missiontree.clock import VirtualClock
from missiontree.hal import Command
from missiontree.hal.emulators.emulator import make_wire
from missiontree.hal.emulators.wire import Faults
from missiontree.hal.ev3.brick import Brick
from missiontree.hal.link.driver import Driver
from missiontree.hal.link.link import Link, LinkState
from missiontree.hal.link.transport import READ_WAIT, LinkError
from missiontree.hal.neato.serial import SerialNeato
from missiontree.hal.robot_file import Settings
from tests.helpers import ROOM, simulator


class Rig:
    """It is its own session's transport."""

    def __init__(
        self, kind, seed=0, firmware=None, latency=None, text=ROOM, robot=None, bare=False, **settings
    ):
        """`robot` is a model or a robot file. The driver is told of it too, unless it is `bare`."""
        self.clock = VirtualClock()
        self.simulator = simulator(text, seed, robot=robot or kind)
        described = self.simulator.course.robot_file if robot and not bare else Settings()
        self.wire = make_wire(self.simulator, seed, firmware, latency, Faults())
        self.device = self.wire.device
        self.session = {"neato": SerialNeato, "ev3": Brick}[kind](
            self, replace(described, **settings), self.clock
        )
        self.link = Link(self.session)
        self.written = []
        self._command, self._ordered_at = None, -1.0

    def open(self):
        self._check_cable()

    def close(self):
        pass

    def write(self, data):
        self._check_cable()
        self.written.append(data)
        self.wire.put(data, self.clock.now())

    def read(self):
        self._check_cable()
        self._renew()
        now = self.clock.now()
        self.clock.sleep_until(max(min(now + READ_WAIT, self.wire.next_event), now + 1e-4))
        return self.wire.take(self.clock.now())

    def _check_cable(self):
        if self.wire.faults.is_out("unplug", self.clock.now()):
            self.wire.cut()
            self.wire.take(self.clock.now())
            raise LinkError("the cable is out")

    def connect(self):
        self.link.step()
        assert self.link.state is LinkState.UP, self.link.cause
        return self

    def outage(self, kind, seconds):
        self.wire.faults.outages.append((kind, self.clock.now(), self.clock.now() + seconds))

    def run(self, seconds, *motion, renew=True, **more):
        """Returns the readings after each step of the link."""
        end, seen = self.clock.now() + seconds, []
        self._command = Command(*motion, **more) if renew else None
        while self.clock.now() < end and self.link.is_open:
            self._renew()
            self.link.step()
            seen.append(self.session.latest)
        self._command = None
        return seen

    def _renew(self):
        if self._command and self.clock.now() - self._ordered_at >= 0.05:
            self._ordered_at = self.clock.now()
            self.session.orders.put(self._command)

    def coast(self, seconds):
        """Time passes for the robot alone."""
        for _ in range(round(seconds / 0.01)):
            self.clock.advance(0.01)
            self.wire.take(self.clock.now())

    @property
    def is_still(self):
        return self.simulator.motors.twist == (0, 0)


class SteppedDriver(Driver):
    """A connected rig as a robot. Each reading steps the link, in place of the driver's thread."""

    def __init__(self, rig):
        super().__init__(rig.session)
        self.link = rig.link

    def connect(self):
        self.session.ignored = self.ignored
        self.read()
        self.spec = self.session.spec

    def close(self):
        self.link.close()

    def read(self):
        if self.link.is_open:
            self.link.step()
        return super().read()
