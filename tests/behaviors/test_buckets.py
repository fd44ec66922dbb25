import math

import numpy as np
import pytest

from missiontree.behaviors import SeekBucket, SumCharges, Turn
from missiontree.testing import tick_for, tick_until_done
from missiontree.trees import Sequence, Status


def gap_to(robot, x, y):
    return robot.spec.footprint.gaps(robot.pose.to_local(np.array((x, y)))) - 0.12


def test_finds_a_hidden_bucket_and_touches_it_gently(fake_robot):
    fake_robot.see_box(0.9, 0, size=3)
    fake_robot.see_box(0.8, 0, size=0.5)
    fake_robot.see_bucket(1.7, 0)
    assert tick_until_done(SeekBucket(), fake_robot) is Status.SUCCESS
    assert gap_to(fake_robot, 1.7, 0) == pytest.approx(0, abs=0.005)
    assert 0 < fake_robot.commands[-2].linear <= 0.04
    assert fake_robot.command.linear == 0


def test_remembers_a_bucket_that_goes_out_of_sight(fake_robot):
    fake_robot.see_box(0.9, 0, size=3)
    fake_robot.see_bucket(1.8, 0)
    node = SeekBucket()
    tick_for(node, fake_robot, 1.5)
    fake_robot.see_box(0.7, 0, size=0.4)
    tick_for(node, fake_robot, 1)
    assert node.feedback_message == "heading for the bucket"
    assert tick_until_done(node, fake_robot) is Status.SUCCESS


def test_says_so_when_there_is_no_bucket(fake_robot):
    fake_robot.see_box(0, 0, size=1.4)
    node = SeekBucket()
    assert tick_until_done(node, fake_robot) is Status.FAILURE
    assert node.failure.reason == "found no bucket"


def test_a_bump_elsewhere_is_not_the_bucket(fake_robot):
    fake_robot.see_bucket(1.5, 0)
    node = SeekBucket()
    tick_for(node, fake_robot, 1)
    fake_robot.bump()
    assert tick_until_done(node, fake_robot) is Status.FAILURE


@pytest.mark.parametrize(("place", "turn_deg"), [("bucket", 90), ("wall", -90)])
def test_the_bucket_attracts_and_a_wall_repels(fake_robot, place, turn_deg):
    if place == "bucket":
        fake_robot.see_bucket(0, 1)
    else:
        fake_robot.see_wall("left", 0.6)
    tick_until_done(Sequence([SumCharges(turn_deg="{turn}"), Turn(angle_deg="{turn}")]), fake_robot)
    assert math.degrees(fake_robot.pose.theta) == pytest.approx(turn_deg, abs=5)
