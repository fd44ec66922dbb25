import pickle
import socket
import struct
from itertools import pairwise

import numpy as np
import pytest

from missiontree.behaviors import BatteryLow, DriveDistance
from missiontree.clock import VirtualClock
from missiontree.errors import HardwareError
from missiontree.hal import Command, Sensor
from missiontree.hal.emulators.pi_server import PiServer
from missiontree.hal.link.transport import LinkError
from missiontree.hal.neato.digest import parse_digest
from missiontree.hal.neato.pi_bridge import BridgedNeato, BridgeTransport
from missiontree.hal.robot_file import Settings
from missiontree.runtime.result import Outcome
from tests.hal.neato_bench import Bench, hold
from tests.helpers import wait_for


class Pi:
    """A transport that sends a digest every 0.1 s, from wheels that turn at `speed` whatever they
    are told.
    """

    receiving_port = 4242

    def __init__(self):
        self.clock, self.written, self.speed, self.spoil = VirtualClock(), [], 0.0, lambda digest: digest
        self._sent_at = self._rolled = 0.0
        self._rng = np.random.default_rng(0)
        self.session = BridgedNeato(self, Settings(), self.clock)
        self.session.start()

    def write(self, data):
        self.written.append((self.clock.now(), data))

    def read(self):
        self.clock.advance(0.004)
        if self.clock.now() - self._sent_at < 0.1:
            return b""
        self._sent_at, self._rolled = self.clock.now(), self._rolled + 100 * self.speed
        head = struct.pack("<6f2d4d", 0, 0, 0, 0, 1, 1, self._rolled, self._rolled, 0, 1, 0, 0)
        return self.spoil(head + self._rng.integers(900, 1100, 360).astype("<u2").tobytes())

    def run(self, seconds, linear=0.0):
        end, self.written = self.clock.now() + seconds, []
        while self.clock.now() < end:
            self.session.orders.put(Command(linear))
            self.session.exchange()
        return [line for _, line in self.written]


def test_it_asks_for_plain_digests_and_reads_their_fields_in_order():
    pi = Pi()
    assert pi.written[0][1] == b"protocolpreference True 4242 False\n"
    bumpers = pi.session.latest.bumpers
    assert (bumpers.left_side, bumpers.left_front, bumpers.right_front) == (True, False, False)
    assert pi.session.latest.scan.ranges == pytest.approx(1.0, abs=0.11)


def test_writes_never_share_a_chunk_and_a_keepalive_goes_only_when_idle():
    pi = Pi()
    assert b"keepalive\n" not in pi.run(12, 0.2)
    assert min(later[0] - earlier[0] for earlier, later in pairwise(pi.written)) >= 0.05
    assert pi.run(25).count(b"keepalive\n") == 2


def test_a_stop_that_the_pi_dropped_is_repeated_until_the_encoders_agree():
    pi = Pi()
    pi.speed = 0.2
    pi.run(1, 0.2)
    assert pi.run(1).count(b"SetMotor LWheelDist 1 RWheelDist 1 Speed 1\n") >= 2
    pi.speed = 0.0
    pi.run(0.5)
    assert pi.run(2) == []


def test_a_scan_with_rows_missing_is_dropped_but_its_wheels_are_kept():
    pi = Pi()
    before, pi.spoil = pi.session.latest, lambda digest: digest[:-20]
    pi.run(1)
    assert pi.session.latest.scan is before.scan
    assert pi.session.latest.wheels.time > before.wheels.time + 0.8


@pytest.mark.parametrize(
    ("repeated", "cause"),
    [(pickle.dumps({"motors": bytes(300)}, 2), "pickles"), (bytes(792), "asleep")],
    ids=["pickle", "old values"],
)
def test_a_pickle_or_the_same_values_again_lose_the_link(repeated, cause):
    pi = Pi()
    pi.spoil = lambda _: repeated
    with pytest.raises(LinkError, match=cause):
        pi.run(3)


@pytest.mark.parametrize(("link", "length", "cycle"), [("pi", 796, 0.15), ("pi-old", 792, 0.1)])
def test_it_drives_behind_either_server_and_has_a_battery_only_if_one_is_reported(link, length, cycle):
    with Bench(link) as bench:
        assert Sensor.BATTERY in BridgedNeato(bench.cable, Settings(), bench.clock).spec.sensors
        seen = hold(bench, 3.0, 0.2)
        moved = [(each.wheels.time, each.wheels.left) for each in seen[20:]]
    assert bench.cable.lengths == {length}
    assert np.median(np.diff(sorted({time for time, _ in moved}))) == pytest.approx(cycle, abs=0.02)
    assert seen[-1].wheels.left > 0.4
    assert (Sensor.BATTERY in bench.spec.sensors) == (seen[-1].battery is not None) == (link == "pi")


def test_a_command_waits_behind_the_polls_of_its_cycle():
    pi, requests = PiServer(), []
    pi.greet_client()
    for look in range(7):
        requests.append(pi.speak_to_robot(0.011 * look))
        pi.hear_robot(b"\x1a")
        pi.hear_client(b"" if look else b"playsound 1\n")
    assert requests[-2:] == [b"getaccel\n", b"playsound 1\n"]


def test_a_botvacs_accelerometer_feels_a_start_late_and_for_longer():
    with Bench("pi", seed=1) as bench:
        level = np.mean([each.acceleration.x for each in hold(bench, 2.0)])
        felt = [each.acceleration.x - level for each in hold(bench, 2.0, 0.1)]
    assert 0.1 < np.mean(felt[10:16]) < 0.35  # the push itself was 0.5 m/s², and was over by then


def test_battery_low_works_and_the_servers_shutdown_is_foretold():
    bench = Bench("pi")
    bench.device.starting_fuel = 30
    result = bench.run(BatteryLow(percent=31))
    assert result.status is Outcome.SUCCESS
    assert "30 %, and the Pi switches the Neato off under 25 %" in result.warnings[1]
    refused = Bench("pi-old").run(BatteryLow())
    assert ("battery" in refused.reason, "old server" in refused.warnings[1]) == (True, True)


def test_another_warning_does_not_hide_that_of_a_low_battery():
    bench = Bench("pi", build={"gyro": True})
    bench.device.starting_fuel = 30
    with bench:
        no_gyro, low_battery = bench.operator_warnings
    assert "gyro" in no_gyro
    assert "30 %" in low_battery


def test_it_does_not_wait_for_a_lidar_that_the_robot_file_takes_off():
    with Bench("pi", build={"lidar": False}) as bench:
        seen = hold(bench, 1.0, 0.2)[-1]
    assert seen.scan is None
    assert seen.wheels.left > 0.02


def test_the_servers_shutdown_ends_the_run_with_its_cause():
    bench = Bench("pi")
    result = bench.run(
        DriveDistance(distance=1), each_tick=lambda: setattr(bench.device, "starting_fuel", 24)
    )
    assert bench.device.is_shut_down
    assert (result.status, result.reason[:22]) == (Outcome.FAULT, "the battery is at 24 %")


@pytest.mark.parametrize("missing", [1, 2, 3, 360])
def test_a_short_scan_and_a_battery_never_pass_for_a_whole_scan(missing):
    with Bench("pi") as bench:
        bench.cable.spoil = lambda digest: digest[: -4 - 2 * missing] + digest[-4:]
        before, *_, after = hold(bench, 1.0)
    assert after.scan is before.scan
    assert after.battery.percent == 100
    assert after.battery.time > before.time + 0.5


def test_a_short_scan_is_known_by_its_battery_even_as_the_first_digest():
    head = struct.pack("<6f2d4d", 0, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0, 0)
    short, unread = (
        parse_digest(
            head + struct.pack(f"<{beams + 2}H", *[900] * beams, 15_000, fuel), expects_battery=False
        )
        for beams, fuel in ((358, 80), (360, 101))
    )
    assert (short.ranges, short.fuel, unread.fuel, len(unread.ranges)) == (None, 80, None, 360)


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda digest: digest + bytes(8), "packets of 804 bytes .* another version"),
        (lambda digest: pickle.dumps({"motors": digest}, 2), r"packets of \d+ bytes .* pickles"),
        (lambda digest: digest[:72] + digest[-4:], "no whole scan"),
        (lambda _: b"", "firewall"),
    ],
)
def test_only_silence_is_blamed_on_the_firewall(spoil, complaint):
    bench = Bench("pi")
    bench.cable.spoil = spoil
    with pytest.raises(HardwareError, match=complaint) as raised:
        bench.connect()
    assert ("firewall" in str(raised.value)) == (complaint == "firewall")


@pytest.mark.parametrize("delay", [0.5, 0.8, 1.1])
def test_digests_that_come_late_and_together_lose_no_travel_and_misplace_no_scan(delay):
    with Bench("pi") as bench:
        hold(bench, 1.5, 0.3)
        bench.cable.held_until = bench.clock.now() + delay
        before, *_, after = hold(bench, delay + 0.05, 0.3)
        wheels = hold(bench, 2.0)[-1].wheels
    assert wheels.left == pytest.approx(bench.simulator.motors.encoders[0], abs=0.003)
    assert after.wheels.time > before.wheels.time + delay - 0.2
    assert after.scan is before.scan


def test_digests_are_taken_from_any_port_of_the_pi():
    with socket.create_server(("127.0.0.1", 0)) as server, socket.socket(type=socket.SOCK_DGRAM) as sender:
        transport = BridgeTransport(*server.getsockname())
        transport.open()
        sender.bind(("127.0.0.1", 0))
        sender.sendto(b"digest", ("127.0.0.1", transport.receiving_port))
        assert wait_for(transport.read, 5) == b"digest"
        transport.close()
