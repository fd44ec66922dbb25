"""The guided checks of `doctor`, on an emulated robot in virtual time."""

import math

import pytest

from missiontree.doctor.calibration import Calibration
from missiontree.geometry import Twist
from missiontree.hal import Command
from tests.hal.rig import Rig, SteppedDriver


class StickyDriver(SteppedDriver):
    """Its wheels ignore speeds under 20 mm/s."""

    def write(self, command):
        drive = self.spec.drive
        speeds = drive.wheel_speeds(Twist(command.linear, command.angular))
        super().write(Command(*drive.twist(*(speed * (abs(speed) >= 0.02) for speed in speeds))))


def calibrate(robot, replies):
    """`replies` maps words in a question to its answer; others get the default. Returns what was said."""
    said = []

    def ask(question, answers):
        answer = next((reply for words, reply in replies.items() if words in question), answers[-1])
        assert answer in answers
        return answer

    Calibration(robot, ask, said.append).run()
    return " ".join(said)


@pytest.mark.parametrize("kind", ["neato", "ev3"])
def test_the_moves_finish_on_wheels_that_ignore_slow_speeds(kind):
    rig = Rig(kind).connect()
    began = rig.clock.now()
    said = calibrate(StickyDriver(rig), {"Check the wheels": "y", "Measure the wheel base": "y"})
    assert rig.clock.now() - began < 22  # simulated seconds; a move that does not finish takes 20 by itself
    assert "did not" not in said
    assert rig.session.settings.wheel_base == pytest.approx(rig.simulator.motors.true_wheel_base, rel=0.02)


def test_a_move_that_gets_nowhere_says_so():
    robot = SteppedDriver(Rig("ev3").connect())
    robot.write = lambda _: None
    assert "did not finish" in calibrate(robot, {"Check the wheels": "y"})


@pytest.mark.parametrize(
    ("seen", "port", "ratio"), [("l", "a", 1), ("r", "a", -1), ("n", "none", 1), ("s", "", 1)]
)
def test_the_user_confirms_the_turret_while_it_points_aside(seen, port, ratio):
    rig, angles = Rig("ev3").connect(), []
    shaft, replies = rig.device.outputs.motors[0].shaft, iter(["n", "y", seen])

    def ask(question, answers):
        angles.append(shaft.angle)
        return next(replies)

    Calibration(SteppedDriver(rig), ask, print).run()
    assert (*angles, shaft.angle) == pytest.approx((0, 0, 90, 0), abs=3)
    assert (rig.session.settings.turret_port, rig.session.settings.turret_ratio) == (port, ratio)


@pytest.mark.parametrize(("answer", "port"), [("a", "none"), ("n", "")])
def test_the_third_motor_stays_still_without_a_yes(answer, port):
    rig = Rig("ev3").connect()
    calibrate(SteppedDriver(rig), {"Check the turret": answer})
    assert rig.session.settings.turret_port == port
    assert 0 not in rig.device.outputs.addressed


@pytest.mark.parametrize(("answer", "port"), [("a", "none"), ("t", "")])
def test_a_stall_in_the_turrets_check_is_explained_and_the_findings_are_kept(answer, port):
    rig = Rig("ev3")
    rig.device.fit_arm(-math.inf, 40)
    said = calibrate(SteppedDriver(rig.connect()), {"Check the turret": "y", "jammed": answer})
    assert "port A stalled" in said
    assert rig.session.settings.turret_port == port
