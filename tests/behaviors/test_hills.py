import math

import pytest

from missiontree.behaviors import AscendGradient, CalibrateTilt, DescendAndAlign, DetectFlat
from missiontree.testing import tick, tick_for, tick_until_done
from missiontree.trees import Status


@pytest.mark.parametrize(("slope_deg", "status"), [(2, Status.SUCCESS), (4, Status.FAILURE)])
def test_detect_flat(fake_robot, slope_deg, status):
    fake_robot.tilt(slope_deg, uphill_deg=120)
    assert tick(DetectFlat(), fake_robot) is status


def test_calibration_takes_an_offset_as_level(fake_robot):
    fake_robot.tilt(6)
    assert tick_until_done(CalibrateTilt(), fake_robot) is Status.SUCCESS
    assert tick(DetectFlat(tolerance_deg=0.1), fake_robot) is Status.SUCCESS


def test_ascend_turns_uphill_and_stops_at_the_top(fake_robot):
    node = AscendGradient()
    fake_robot.tilt(12, uphill_deg=100)
    assert tick_for(node, fake_robot, 6) is Status.RUNNING
    assert math.degrees(fake_robot.pose.theta) == pytest.approx(100, abs=3)
    fake_robot.tilt(0)
    assert tick_until_done(node, fake_robot, 1) is Status.SUCCESS


def test_the_flat_foot_of_the_hill_is_not_its_top(fake_robot):
    node = AscendGradient(search_distance=1)
    assert tick_until_done(node, fake_robot) is Status.FAILURE
    assert node.failure.reason == "found no slope within 1 m"
    assert fake_robot.pose.x == pytest.approx(1, abs=0.05)


def test_descends_beside_the_wall_and_ends_facing_along_it(fake_robot):
    fake_robot.see_wall("right", 0.9, angle_deg=20)
    node = DescendAndAlign(distance=0.5, search_distance=3)
    assert tick_for(node, fake_robot, 8) is Status.RUNNING
    fake_robot.tilt(10, uphill_deg=180)
    assert tick_for(node, fake_robot, 3) is Status.RUNNING
    fake_robot.tilt(0)
    assert tick_until_done(node, fake_robot, 5) is Status.SUCCESS
    x, y, theta = fake_robot.pose
    assert math.degrees(theta) == pytest.approx(20, abs=4)
    assert 0.9 - (x * math.sin(math.radians(20)) - y * math.cos(math.radians(20))) == pytest.approx(
        0.5, abs=0.05
    )


def test_descending_needs_a_wall(fake_robot):
    assert tick_until_done(DescendAndAlign(), fake_robot, 2) is Status.FAILURE
