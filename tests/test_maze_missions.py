import math

import numpy as np
import pytest

from missiontree import Status
from missiontree.behaviors import CalibrateGyro, DriveDistance, IsOutside, Slipped
from missiontree.hal import EV3
from missiontree.testing import FakeRobot, simulate, tick, tick_for, tick_until_done

YARD = """format: 1
robot: ev3
time_limit_s: 120
bounds: [[-0.1, -0.1], [3.1, 3.1]]
camera: {pixels: 64}
start: {at: [0.3, 0.3], heading_deg: 40}
goals: [{stop: {at: [2.7, 0.3], radius: 0.1}}]
briefing: {goal: [2.7, 0.3]}
walls:
- [[0, 0], [3, 0], [3, 3], [0, 3], [0, 0]]
- [[0.6, 0.6], [2.4, 0.6], [2.4, 2.4], [0.6, 2.4], [0.6, 0.6]]
"""
DOOR = "doors: [{ends: [[1.8, 0], [1.8, 0.6]], open_s: %g, closed_s: %g, phase_s: %g}]"


@pytest.fixture
def through_yard(write, tmp_path):
    def run(door=""):
        result = simulate("door-maze", world=write("yard.yaml", YARD + door), trace=tmp_path / "t.csv")
        assert result.passed
        return np.loadtxt(tmp_path / "t.csv", delimiter=",", skiprows=1).T

    return run


@pytest.mark.parametrize("name", ["wall-maze", "door-maze", "tile-grid"])
def test_a_shipped_course_passes(name):
    assert simulate(name, seed=1).passed


def test_a_straight_leg_is_driven_without_weaving(through_yard):
    _, x, _, theta = through_yard()
    assert np.degrees(np.abs(theta[(x > 0.65) & (x < 2.65)])).max() < 3


def test_it_waits_for_a_door_that_will_soon_open(through_yard):
    t, x, y, _ = through_yard(DOOR % (10, 14, 0))
    assert y.max() < 0.6
    assert 1.5 < x[np.searchsorted(t, 22)] == pytest.approx(x[np.searchsorted(t, 24)], abs=0.01)


def test_it_takes_the_detour_round_a_door_that_stays_shut(through_yard):
    _, x, y, _ = through_yard(DOOR % (2, 900, 0))
    assert y.max() > 2.5
    turning_back = np.diff(np.sign(np.diff(x[::20])[np.abs(np.diff(x[::20])) > 0.05]))
    assert np.count_nonzero(turning_back) <= 2  # back from the door, and then on along the far side


def test_it_takes_a_shortcut_that_opens(through_yard):
    _, _, y, _ = through_yard(DOOR.replace("1.8", "1.0") % (900, 17, 900))
    assert 0.5 < y.max() < 1.5


def test_with_no_gyro_it_says_so_and_uses_the_sonar():
    result = simulate("tile-grid", without=["gyro"])
    assert result.passed
    assert result.warnings[0].startswith("No usable gyro")


def test_slip_is_corrected_and_reported():
    robot, node, slipped = FakeRobot(EV3), DriveDistance(distance=2), Slipped()
    tick_for(node, robot, 1)
    robot.slip(25)
    tick_until_done(node, robot)
    assert robot.pose == pytest.approx((2, 0, 0), abs=0.02)
    assert node.robot.reports[0].startswith("The wheels slipped by 24°")
    assert [tick(slipped, robot) for _ in range(2)] == [Status.SUCCESS, Status.FAILURE]


@pytest.mark.parametrize(("drift", "status"), [(1.5, Status.SUCCESS), (9, Status.FAILURE)])
def test_gyro_drift_is_taken_out_or_the_gyro_is_dropped(drift, status):
    robot = FakeRobot(EV3)
    robot.gyro_drift_deg = drift
    assert tick_until_done(CalibrateGyro(), robot) is status
    tick_until_done(DriveDistance(distance=2), robot)
    assert robot.pose.y == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("seed", [1015, 1130])
def test_a_start_in_line_with_a_thin_wall_does_not_end_against_it(seed):
    assert simulate("wall-maze", family="wall-maze", seed=seed).passed


@pytest.mark.parametrize("side", ["right", "left"])
def test_an_island_is_noticed_and_left(write, side):
    world = write(
        "island.yaml",
        "format: 1\ntime_limit_s: 200\nstart: {at: [2.5, 1.7]}\nboxes: [{at: [2.5, 2.5], size: [2.6, 0.5]}]\n"
        "walls: [[[5, 3], [5, 5], [0, 5], [0, -2], [5, -2], [5, 2]]]\n"
        "goals: [{reach: {at: [2.5, 3.2], radius: 0.3}}, "
        "{stop: {within: [[5.1, 0], [7, 0], [7, 5], [5.1, 5]]}}]",
    )
    result = simulate("wall-maze", world=world, settings={"side": side})
    assert result.passed
    assert (
        next(node for node in result.tree.nodes if node.name == "NoticeLoop").failure.reason
        == "went round an island"
    )


def doorway(robot):
    robot.see_box(-0.1, 0.75, size=0.5)
    robot.see_box(-0.1, -0.75, size=0.5)


def corridor(robot):
    robot.see_wall("left", 0.6)
    robot.see_wall("right", 0.6)


def door_to_a_long_room(robot):
    doorway(robot)
    robot.see_wall("left", 1.5)
    robot.see_wall("right", 1.5)


def lost_beams(robot):
    doorway(robot)
    robot.see_wall("front", 3)
    robot.lose_beams(0.8)


@pytest.mark.parametrize(
    "scene",
    [
        doorway,
        corridor,
        door_to_a_long_room,
        lost_beams,
        lambda robot: robot.see_wall("right", 0.5),
        lambda _: None,
    ],
)
def test_only_a_doorway_to_nothing_is_the_exit(fake_robot, scene):
    scene(fake_robot)
    node = IsOutside(turn_deg="{turn}")
    assert (Status.SUCCESS in [tick(node, fake_robot) for _ in range(30)]) == (scene is doorway)
    assert math.fabs(node.blackboard.get("turn", 0)) < 5


@pytest.mark.parametrize("seed", range(3))
def test_a_start_in_a_doorway_does_not_run_into_the_wall_seen_edge_on(write, seed):
    walls = "[[0, 1], [0, 0], [2.8, 0], [2.8, 1.2]], [[2.8, 2.2], [2.8, 2.8]], "
    walls += "[[0, 2], [0, 2.8], [5.6, 2.8], [5.6, 0], [2.8, 0]]"
    world = write("door.yaml", f"format: 1\ntime_limit_s: 25\nstart: {{at: [2.8, 1.75]}}\nwalls: [{walls}]")
    assert simulate("wall-maze", world=world, seed=seed).referee.contacts == 0
