"""The emulated brick has the habits of LEGO's speed regulator that a driver must allow for."""

import pytest

from missiontree.hal.emulators.ev3_motor import Mode
from missiontree.hal.ev3.commands import Message
from tests.hal.rig import Rig

A, B = 0, 1


@pytest.fixture
def brick():
    return Rig("ev3", text="").device


def send(brick, message, seconds):
    assert brick.answer(message.encode(0)[2:])[0][4] == 0x02
    brick.advance_to(brick.now + seconds)


@pytest.mark.parametrize(("period", "stalls"), [(0.06, True), (0.25, False)])
def test_a_slow_wheel_stalls_for_good_if_its_timed_command_is_renewed_too_often(brick, period, stalls):
    shaft = brick.outputs.motors[B].shaft
    for percent, seconds in ((20, 1), (2, 2), (2, 3)):
        before = shaft.angle
        for _ in range(round(seconds / period)):
            send(brick, Message().run_for(B, percent, 500), period)
    assert shaft.angle - before == (0 if stalls else pytest.approx(70, abs=15))


def test_a_new_speed_changes_a_timed_command_but_neither_prolongs_nor_restarts_it(brick):
    shaft = brick.outputs.motors[B].shaft
    send(brick, Message().run_for(B, 20, 1000), 0.3)
    send(brick, Message().set_speed(B, 40), 0.65)
    assert shaft.speed == pytest.approx(405, abs=15)
    brick.advance_to(2.0)
    send(brick, Message().set_speed(B, 40), 0.3)
    assert shaft.speed == 0


def test_a_move_by_degrees_ends_on_its_mark_or_pushes_at_full_power_for_ever(brick):
    motor, quarter_turn = brick.outputs.motors[A], Message().add(0xAE, 0, 1 << A, 12, 0, 90, 0, 1)
    send(brick, quarter_turn, 2.0)
    assert motor.shaft.angle == pytest.approx(90, abs=3)
    brick.jam(A)
    send(brick, quarter_turn, 30.0)
    assert motor.duty == 1


@pytest.mark.parametrize(("brake", "mode", "ends_at"), [(1, Mode.HOLDING, 0), (0, Mode.COASTING, 20)])
def test_a_braked_motor_springs_back_when_pushed_and_a_coasting_one_does_not(brick, brake, mode, ends_at):
    motor = brick.outputs.motors[B]
    send(brick, Message().add(0xA3, 0, 1 << B, brake), 0.1)
    motor.shaft.stops = (20, 20)
    brick.advance_to(5.0)
    assert (motor.mode, motor.duty) == (mode, -0.8 * brake)
    motor.shaft.stops = (-90, 90)
    brick.advance_to(7.0)
    assert motor.shaft.angle == pytest.approx(ends_at, abs=3)


def test_braking_throws_away_the_power_that_a_slow_start_has_built_up(brick):
    shaft = brick.outputs.motors[B].shaft
    for _ in range(10):
        send(brick, Message().brake(B).run_for(B, 1, 500), 0.3)
    assert shaft.angle == 0
    send(brick, Message().run_for(B, 1, 3000), 3.0)
    assert shaft.angle > 15
