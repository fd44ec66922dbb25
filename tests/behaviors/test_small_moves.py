import math

import pytest

from missiontree.behaviors import BackUp, BatteryLow, Beep, Bumped, DriveDistance, PathBlocked, Stop, Turn
from missiontree.hal import Tone
from missiontree.testing import tick, tick_for, tick_until_done
from missiontree.trees import Status


@pytest.mark.parametrize("distance", [0.7, -0.3, 0])
def test_drive_distance_stops_on_the_mark(fake_robot, distance):
    assert tick_until_done(DriveDistance(distance=distance), fake_robot) is Status.SUCCESS
    assert fake_robot.pose == pytest.approx((distance, 0, 0), abs=0.005)


def test_drive_distance_fails_on_a_bump(fake_robot):
    fake_robot.see_wall("front", 0.5)
    node = DriveDistance(distance=1)
    assert tick_until_done(node, fake_robot) is Status.FAILURE
    assert "bumped into something after 0.3" in node.failure.reason
    assert fake_robot.command.linear == 0


@pytest.mark.parametrize("angle_deg", [90, -30, 450])
def test_turn_counts_whole_turns(fake_robot, angle_deg):
    assert tick_until_done(Turn(angle_deg=angle_deg), fake_robot) is Status.SUCCESS
    assert math.degrees(fake_robot.pose.theta) == pytest.approx(angle_deg, abs=1)


def test_stop_waits_for_the_wheels(fake_robot):
    tick_for(DriveDistance(distance=2), fake_robot, 1)
    stop = Stop()
    assert tick(stop, fake_robot) is Status.RUNNING
    assert fake_robot.command.linear == 0
    assert tick_until_done(stop, fake_robot, 1) is Status.SUCCESS


def test_back_up_stops_short_of_a_wall(fake_robot):
    fake_robot.see_wall("back", 0.4)
    assert tick_until_done(BackUp(distance=1), fake_robot) is Status.SUCCESS
    assert fake_robot.pose.x == pytest.approx(-0.15, abs=0.01)


def test_back_up_fails_with_no_room(fake_robot):
    fake_robot.see_wall("back", 0.245)
    assert tick(BackUp(), fake_robot) is Status.FAILURE


def test_a_beep_is_sent_once(fake_robot):
    assert tick(Beep(frequency=440), fake_robot) is Status.SUCCESS
    tick(Stop(), fake_robot)
    assert [command.tone for command in fake_robot.commands] == [Tone(440, 0.2), None]


def test_bumped_follows_the_switches(fake_robot):
    assert tick(Bumped(), fake_robot) is Status.FAILURE
    fake_robot.bump("right_side")
    assert tick(Bumped(), fake_robot) is Status.SUCCESS


@pytest.mark.parametrize(
    ("x", "y", "blocked"), [(0.5, 0, True), (0.5, 0.28, True), (0.5, 0.4, False), (0.7, 0, False)]
)
def test_path_blocked_looks_along_the_whole_width(fake_robot, x, y, blocked):
    fake_robot.see_bucket(x, y)
    assert (tick(PathBlocked(), fake_robot) is Status.SUCCESS) == blocked


def test_battery_low(fake_robot):
    assert tick(BatteryLow(), fake_robot) is Status.FAILURE
    fake_robot.battery_percent = 9
    assert tick(BatteryLow(), fake_robot) is Status.SUCCESS
