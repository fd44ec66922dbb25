"""A whole Neato driver, thread and all, joined to the emulator in virtual time."""

import math
import threading

from missiontree.hal import Command
from missiontree.hal.emulators.emulator import make_wire
from missiontree.hal.emulators.pi_server import PiServer
from missiontree.hal.link.driver import Driver
from missiontree.hal.link.transport import READ_WAIT
from missiontree.hal.neato.pi_bridge import BridgedNeato
from missiontree.hal.neato.serial import SerialNeato
from missiontree.hal.robot_file import Settings
from missiontree.runtime.cycle import Cycle
from missiontree.runtime.runner import Runner
from tests.helpers import ROOM, simulator


class TurnTakingClock:
    """The link's thread runs only while the test's thread sleeps, so every run is the same."""

    def __init__(self):
        self._now, self._test_wakes_at = 0.0, math.inf
        self._test = threading.current_thread()
        self._tests_turn, self._links_turn = threading.Semaphore(0), threading.Semaphore(0)

    def now(self):
        return self._now

    def sleep_until(self, deadline):
        if threading.current_thread() is self._test and self._test_wakes_at < math.inf:
            self._test_wakes_at = deadline
            self._links_turn.release()
            self._tests_turn.acquire()
            return
        while self._test_wakes_at < deadline:
            self._now = max(self._now, self._test_wakes_at)
            self._tests_turn.release()
            self._links_turn.acquire()
        self._now = max(self._now, deadline)

    def start_turns(self, thread):
        self._test_wakes_at = self._now
        thread.start()
        self._tests_turn.acquire()

    def end_turns(self):
        self._test_wakes_at = math.inf
        self._links_turn.release()


class Cable:
    def __init__(self, wire, clock):
        self.wire, self.clock, self.written = wire, clock, []

    def open(self):
        pass

    def close(self):
        pass

    def write(self, data):
        self.written.append(data)
        self.wire.put(data, self.clock.now())

    def read(self, until=math.inf):
        now = self.clock.now()
        self.clock.sleep_until(max(min(now + READ_WAIT, self.wire.next_event, until), now + 1e-4))
        return self.wire.take(self.clock.now())


class PiCable(Cable):
    receiving_port = 4242

    def __init__(self, wire, clock, is_old):
        super().__init__(wire, clock)
        self.pi, self.spoil, self.lengths = PiServer(is_old), lambda digest: digest, set()
        self.held_until = 0.0  # digests wait in the network until then
        self.pi.greet_client()

    def write(self, data):
        self.written.append(data)
        self.pi.hear_client(data)

    def read(self):
        self.pi.hear_robot(super().read(self.pi.next_event))
        if request := self.pi.speak_to_robot(self.clock.now()):
            self.wire.put(request, self.clock.now())
        if not self.pi.digests or self.clock.now() < self.held_until:
            return b""
        self.lengths.add(len(self.pi.digests[0]))
        return self.spoil(self.pi.digests.popleft())


class Bench(Driver):
    """`link` is usb, uart, pi or pi-old. `world` is a course's text, or a simulator."""

    def __init__(self, link="usb", firmware=None, world=ROOM, seed=0, **settings):
        clock = TurnTakingClock()
        self.simulator = simulator(world, seed) if isinstance(world, str) else world
        self.wire = make_wire(self.simulator, seed, firmware, "uart" if link == "uart" else "usb")
        self.device = self.wire.device
        is_bridged = link.startswith("pi")
        self.cable = PiCable(self.wire, clock, link == "pi-old") if is_bridged else Cable(self.wire, clock)
        session = BridgedNeato if is_bridged else SerialNeato
        super().__init__(session(self.cable, Settings(**settings), clock))

    def __enter__(self):
        self.connect()
        return self

    def __exit__(self, *_):
        self.close()

    def connect(self):
        self.link.step()
        self.read()
        self.spec = self.session.spec
        self.clock.start_turns(self._thread)

    def close(self):
        self.stop()
        self._is_closing = True
        if self._thread.is_alive():
            self.clock.end_turns()
            self._thread.join()

    def run(self, root, time_limit=60, each_tick=lambda: None):
        runner = Runner(Cycle(root, self, {}, seed=0), time_limit=time_limit)
        runner.observers.append(each_tick)
        return runner.run()

    def _work(self):
        super()._work()
        while not self._is_closing:  # a failed link must still give the test its turns
            self.clock.sleep_until(self.clock.now() + 1)


def hold(bench, seconds, *motion):
    """Writes a command at 20 Hz, past any gate, and returns the observation after each tick."""
    observations = []
    for _ in range(round(20 * seconds)):
        bench.write(Command(*motion))
        bench.clock.sleep_until(bench.clock.now() + 0.05)
        observations.append(bench.read())
    return observations
