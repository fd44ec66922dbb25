import math

import pytest

from missiontree.behaviors import FindWall, FollowWall, Turn
from missiontree.testing import tick, tick_until_done
from missiontree.trees import Sequence, Status


def test_find_wall_tells_a_turn_where_to_face(fake_robot):
    fake_robot.see_wall("left", 1.2, angle_deg=15)
    fake_robot.see_box(0.7, 0, size=0.3)
    tree = Sequence([FindWall(bearing_deg="{bearing}"), Turn(angle_deg="{bearing}")])
    assert tick_until_done(tree, fake_robot) is Status.SUCCESS
    assert math.degrees(fake_robot.pose.theta) == pytest.approx(105, abs=1.5)


def test_find_wall_fails_in_the_open(fake_robot):
    assert tick_until_done(FindWall(), fake_robot, 2) is Status.FAILURE


def test_turns_away_from_a_near_wall(fake_robot):
    fake_robot.see_wall(side="right", distance=0.2)
    assert tick(FollowWall(side="right", distance=0.4), fake_robot) is Status.RUNNING
    assert fake_robot.command.angular > 0


@pytest.mark.parametrize("mode", ["smooth", "bang-bang"])
@pytest.mark.parametrize(("side", "sign"), [("left", 1), ("right", -1)])
def test_settles_at_the_distance(fake_robot, side, sign, mode):
    fake_robot.see_wall(side, 0.8)
    assert tick_until_done(FollowWall(side=side, mode=mode, travel=3), fake_robot) is Status.SUCCESS
    assert sign * fake_robot.pose.y == pytest.approx(0.4, abs=0.06)
    turn_rates = {command.angular for command in fake_robot.commands}
    assert (len(turn_rates) <= 3) == (mode == "bang-bang")


@pytest.mark.parametrize("mode", ["smooth", "bang-bang"])
@pytest.mark.parametrize(("y", "size", "turning"), [(0.8, 2.4, 1), (-0.9, 1.0, -1)], ids=["room", "island"])
def test_goes_all_the_way_round(fake_robot, y, size, turning, mode):
    fake_robot.see_box(0, y, size=size)
    assert tick_until_done(FollowWall(mode=mode, travel=7), fake_robot, 100) is Status.SUCCESS
    assert turning * fake_robot.pose.theta > 1.5 * math.pi


def test_fails_once_the_wall_is_gone(fake_robot):
    node = FollowWall(side="left")
    fake_robot.see_wall("right", 0.4)
    assert tick_until_done(node, fake_robot, 3) is Status.FAILURE
    assert node.failure.reason == "there is no wall on the left. GoToWall drives up to one"
