import math

import numpy as np
import pytest

import missiontree
from missiontree import Status
from missiontree.behaviors import (
    CalibrateLight,
    FindLine,
    FollowLine,
    IsColor,
    IsDark,
    MoveMotor,
    RunUntilStalled,
)
from missiontree.testing import FakeRobot, simulate, tick, tick_until_done
from missiontree.trees import ReactiveFallback, Sequence
from tests.helpers import document, drive, simulator


@pytest.fixture
def fake():
    return FakeRobot("ev3-educator")


def course_with(write, tape, end, more="", robot="ev3-educator"):
    head = f"format: 1\nrobot: {robot}\ntime_limit_s: 90\nstart: {{at: [-0.04, 0]}}\n"
    return write("line.yaml", f"{head}tape: {tape}\ngoals: [stop: {{at: {end}, radius: 0.08}}]\n{more}")


def test_the_simulated_sensor_has_the_stated_levels_noise_and_spot():
    def light(y, seed):
        robot = simulator(f"tape: [{{path: [[-1, {y}], [1, {y}]]}}]", seed, robot="ev3-educator")
        return np.array([seen.light.percent for seen in drive(robot, 10)][::2])

    for seed in range(4):
        black, edge, white = (light(y, seed) for y in (0.002, 0.0095, 0.0171))
        assert (2.5 < black.mean() < 10.5, 59.5 < white.mean() < 90.5) == (True, True)
        assert edge.mean() == pytest.approx((black.mean() + white.mean()) / 2, abs=2)
        assert white.std() == pytest.approx(1.5, abs=0.3)
        assert (white == white.round()).all()


def test_the_fake_shows_a_colour_and_a_level(fake):
    assert (tick(IsDark(), fake), tick(IsColor(color="white"), fake)) == (Status.FAILURE, Status.SUCCESS)
    fake.see_color("blue")
    assert (tick(IsDark(), fake), tick(IsColor(color="Blue"), fake)) == (Status.SUCCESS, Status.SUCCESS)


def test_calibration_finds_the_level_between_tape_and_floor_or_says_why_not(fake):
    leaf = CalibrateLight()
    assert tick_until_done(leaf, fake) is Status.FAILURE
    assert "on the tape" in leaf.feedback_message
    fake.see_tape([(0, 0), (1, 0)])
    assert tick_until_done(leaf, fake) is Status.SUCCESS
    assert leaf.threshold == pytest.approx(40, abs=2)


@pytest.mark.parametrize("edge", ["left", "right"])
@pytest.mark.parametrize("turn_deg", [0, 45, -90, 90, -120])
def test_follow_line_takes_a_corner_and_stops_at_the_end(fake, edge, turn_deg):
    end = (0.3 + 0.3 * math.cos(math.radians(turn_deg)), 0.3 * math.sin(math.radians(turn_deg)))
    fake.see_tape([(0, 0), (0.3, 0), end])
    assert tick_until_done(FollowLine(edge=edge), fake) is Status.SUCCESS
    assert fake.pose.distance_to(end) < 0.06


def test_follow_line_follows_white_on_black_for_a_distance(fake):
    fake.see_color("black")
    fake.see_tape([(0, 0), (2, 0.3)], color="white")
    assert tick_until_done(FollowLine(travel=1), fake) is Status.SUCCESS
    assert fake.pose[:2] == pytest.approx((0.99, 0.16), abs=0.03)


def test_find_line_goes_back_if_there_is_none(fake):
    fake.see_tape([(0.5, 0), (1, 0)])
    assert tick_until_done(FindLine(), fake) is Status.FAILURE
    assert fake.pose.distance_to((0, 0)) < 0.02
    assert tick_until_done(FindLine(reach=0.5), fake) is Status.SUCCESS


@pytest.mark.parametrize(
    ("tape", "end", "more"),
    [
        ("[{path: [[0, 0], [0.4, 0]]}, {path: [[0.58, 0], [1, 0]]}]", [1, 0], ""),
        ("[{path: [[0, 0], [0.4, 0]]}, {path: [[0.5, -0.1], [1, -0.1]]}]", [1, -0.1], ""),
        ("[{path: [[0, 0], [1.5, 0]]}]", [1.5, 0], "kidnaps: [{at_s: 8, to: {at: [0.5, 0.11]}}]"),
        ("[{path: [[0, 0], [1, 0]]}, {path: [[0.5, -1], [0.5, 1]]}]", [1, 0], ""),
        ("[{path: [[0, 0], [0.5, 0], [1, 0.2]], width: 0.05, color: blue}]", [1, 0.2], ""),
        ("[{path: [[0, 0], [0.6, 0]]}]", [0.6, 0], "walls: [[[0.75, -1], [0.75, 1]]]"),
    ],
    ids=["a gap", "a gap with a sidestep", "a shove", "a crossing", "wide blue tape", "a wall past the end"],
)
def test_the_mission_reaches_the_end(write, tape, end, more):
    result = simulate("follow-line", world=course_with(write, tape, end, more))
    assert result.passed, result


def test_it_stops_on_red_and_grips_and_the_recording_replays(write, tmp_path):
    tape = "[{path: [[0, 0], [1, 0]]}, {path: [[0.6, -0.1], [0.6, 0.1]], color: red, width: 0.04}]"
    tree = Sequence([ReactiveFallback([IsColor(color="red"), FollowLine()]), grip := RunUntilStalled()])
    assert simulate(tree, world=course_with(write, tape, [0.54, 0]), record=tmp_path / "r.mcap").passed
    assert grip.angle_deg == 90
    assert missiontree.replay(tmp_path / "r.mcap").passed


def test_a_gripper_stalls_on_what_it_holds_and_is_then_let_go(fake):
    fake.block_motor("arm", highest_deg=40)
    assert tick_until_done(grip := RunUntilStalled(), fake) is Status.SUCCESS
    assert (grip.angle_deg, fake.command.devices) == (40, {})
    assert tick_until_done(move := MoveMotor(angle_deg=70), fake) is Status.FAILURE
    assert "stalled at 40°" in move.feedback_message
    assert tick_until_done(MoveMotor(motor="ARM", angle_deg=10), fake) is Status.SUCCESS
    assert math.degrees(fake.read().devices["arm motor"].angle) == pytest.approx(10, abs=4)


def test_a_motor_that_meets_nothing_ends_with_a_reason(write):
    fake = FakeRobot(write("bot.yaml", "format: 1\nlike: ev3-educator\nmotors: {fan: {port: d}}"))
    assert tick_until_done(spin := RunUntilStalled(patience=2), fake) is Status.FAILURE
    assert "met nothing" in spin.feedback_message


@pytest.mark.parametrize(("robot", "words"), [("ev3-educator", "Its motors: arm"), ("ev3", "has none")])
def test_a_motor_that_the_robot_lacks_is_refused(robot, words):
    tree = missiontree.from_xml(document('<MoveMotor motor="arn" angle_deg="5"/>'))
    assert words in missiontree.check(tree, robot=robot)[0].message
