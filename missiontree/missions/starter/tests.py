from pathlib import Path

import pytest
from nodes import ApproachWall

from missiontree import Status
from missiontree.testing import simulate, tick, tick_until_done

MISSION = Path(__file__).parent / "MISSION_NAME.xml"


def test_stops_short_of_a_wall(fake_robot):
    fake_robot.see_wall("front", distance=1.0)
    assert tick_until_done(ApproachWall(gap=0.3), fake_robot) is Status.SUCCESS
    assert fake_robot.pose.x == pytest.approx(1.0 - 0.16 - 0.3, abs=0.02)  # the nose is 0.16 m ahead


def test_fails_on_a_bump(fake_robot):
    fake_robot.bump()
    assert tick(ApproachWall(), fake_robot) is Status.FAILURE


def test_the_mission_passes_in_simulation():
    assert simulate(MISSION).passed
