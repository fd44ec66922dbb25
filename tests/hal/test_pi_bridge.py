import pickle
import struct
from itertools import pairwise

import numpy as np
import pytest

from missiontree.clock import VirtualClock
from missiontree.hal import Command
from missiontree.hal.link.settings import Settings
from missiontree.hal.link.transport import LinkError
from missiontree.hal.neato.pi_bridge import BridgedNeato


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
    "repeated", [pickle.dumps({"motors": bytes(300)}, 2), bytes(792)], ids=["pickle", "old values"]
)
def test_a_pickle_or_the_same_values_again_count_as_silence(repeated):
    pi = Pi()
    pi.spoil = lambda _: repeated
    with pytest.raises(LinkError, match="asleep"):
        pi.run(3)
