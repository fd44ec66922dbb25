import math

import pytest

from missiontree.behaviors import FollowCurve
from missiontree.geometry import Twist
from missiontree.testing import tick_for, tick_until_done
from missiontree.trees import Status


def test_follows_points_round_a_corner(fake_robot):
    assert tick_until_done(FollowCurve(path="0,0; 1,0; 1,1"), fake_robot) is Status.SUCCESS
    assert fake_robot.pose == pytest.approx((1, 1, math.pi / 2), abs=0.03)


def test_a_formula_starts_at_the_robot_and_a_loop_is_driven_whole(fake_robot):
    circle = FollowCurve(x="5 + 0.4*cos(u)", y="0.4*sin(u)", u_to=math.tau, speed=5)
    assert tick_until_done(circle, fake_robot) is Status.SUCCESS
    assert fake_robot.pose == pytest.approx((0, 0, math.tau), abs=0.15)
    speeds = [
        max(fake_robot.spec.drive.wheel_speeds(Twist(c.linear, c.angular))) for c in fake_robot.commands
    ]
    assert 0.28 < max(speeds) <= 0.3 + 1e-9


def test_fails_on_a_bump(fake_robot):
    node = FollowCurve(path="0,0; 2,0")
    tick_for(node, fake_robot, 1)
    fake_robot.bump()
    assert tick_until_done(node, fake_robot) is Status.FAILURE
    assert "bumped" in node.failure.reason


@pytest.mark.parametrize(
    ("ports", "message"),
    [
        ({}, "either"),
        ({"x": "u"}, "either"),
        ({"x": "1/u", "y": "u"}, "no value at u = 0"),
        ({"x": "1", "y": "2"}, "no usable curve"),
    ],
)
def test_an_unusable_curve_is_refused_before_the_run(ports, message):
    with pytest.raises(ValueError, match=message):
        FollowCurve(**ports).validate()
