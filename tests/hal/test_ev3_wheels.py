import math

import pytest

from missiontree.hal import STOP, Command
from missiontree.hal.emulators.ev3_motor import Mode
from missiontree.hal.link.link import LinkState
from tests.hal.rig import Rig

B, C, D = 1, 2, 3


def open_floor(latency="usb", **settings):
    rig = Rig("ev3", latency=latency, text="", **settings).connect()
    return rig, rig.device.outputs.motors[B]


def exchange(rig, command):
    """Exactly one message."""
    rig.session.orders.put(command)
    rig.link.step()


@pytest.mark.parametrize("latency", ["usb", "bluetooth"])
@pytest.mark.parametrize("friction", [0.03, 0.08, 0.2])
@pytest.mark.parametrize("speed", [0.02, 0.001])
def test_a_wheel_that_is_slowed_right_down_keeps_turning(latency, friction, speed):
    rig, wheel = open_floor(latency)
    wheel.shaft.friction = friction
    rig.run(1.0, 0.1)
    before = rig.run(2.0, speed)[-1].wheels.left
    least = max(speed, 0.004)  # the slowest that a brick can be asked for is 5 mm/s
    assert least <= (rig.run(4.0, speed)[-1].wheels.left - before) / 4 < least + 0.006


def test_a_stop_cuts_the_power_in_the_very_next_message():
    rig, wheel = open_floor()
    rig.run(1.0, 0.4)
    exchange(rig, STOP)
    rig.device.advance_to(rig.device.now + 0.002)
    assert wheel.duty <= 0


def test_a_reversal_is_not_undone_when_the_link_goes():
    rig, wheel = open_floor()
    exchange(rig, Command(0.2))
    exchange(rig, Command(-0.2))
    rig.coast(0.65)
    assert wheel.shaft.speed < 0


def test_a_wheel_that_was_slowed_does_not_surge_when_the_link_goes():
    rig, wheel = open_floor()
    exchange(rig, Command(0.4))
    exchange(rig, Command(0.03))
    rig.coast(0.3)
    for _ in range(70):
        rig.coast(0.01)
        assert wheel.shaft.speed < 200


def test_a_start_that_is_lost_on_the_way_is_sent_again(monkeypatch):
    rig, wheel = open_floor()
    with monkeypatch.context() as patch:  # as a brick does that refuses a message at once
        patch.setattr(rig.device, "answer", lambda request: (b"\x03\x00" + request[:2] + b"\x04", 0.0))
        exchange(rig, Command(0.2))
    exchange(rig, Command(0.2))
    assert wheel.move.percent > 0


@pytest.mark.parametrize("braking_for", [0.0, 0.06, 2.0])
@pytest.mark.parametrize("friction", [0.03, 0.08])
def test_wheels_are_still_and_let_go_soon_after_the_computer_dies(braking_for, friction):
    rig, wheel = open_floor("bluetooth")
    wheel.shaft.friction = friction
    rig.run(1.5, 0.45)
    rig.run(braking_for)
    rig.coast(1.5)
    assert (wheel.mode, wheel.duty, wheel.shaft.speed) == (Mode.COASTING, 0, 0)


def test_a_clean_exit_brakes_to_rest_and_then_coasts_and_leaves_other_ports_alone():
    rig = Rig("ev3", latency="usb", text="")
    rig.device.types[16 + D] = 7
    rig.connect().run(1.5, 0.45)
    rig.link.close()
    assert rig.link.cause == ""
    assert {(motor.mode, motor.shaft.speed) for motor in rig.device.outputs.motors} == {(Mode.COASTING, 0)}
    assert rig.device.outputs.addressed == {B, C}


def test_a_jammed_wheel_ends_the_run_and_is_named():
    rig, _ = open_floor()
    rig.run(1.0, 0.2)
    rig.device.jam(C)
    rig.run(3.0, 0.2)
    assert rig.link.state is LinkState.FAILED
    assert "the wheel on port C stalled" in rig.link.cause
    assert {motor.mode for motor in rig.device.outputs.motors} == {Mode.COASTING}


def test_a_wheel_that_is_held_for_a_moment_or_cannot_quite_keep_up_has_not_stalled():
    rig, wheel = open_floor()
    rig.device.jam(B)
    rig.run(0.7, 0.45)
    wheel.shaft.stops, wheel.shaft.friction = (-math.inf, math.inf), 0.3
    rig.run(10.0, 0.45)
    assert rig.link.state is LinkState.UP
