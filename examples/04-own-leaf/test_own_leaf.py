from pathlib import Path

import pytest
from own_leaf import CreepUp

from missiontree.testing import simulate, tick_until_done

MISSION = Path(__file__).parent / "own_leaf.py"


def test_the_leaf_stops_short_of_a_wall(fake_robot):
    fake_robot.see_wall("front", distance=1.0)
    tick_until_done(CreepUp(gap=0.34), fake_robot)
    assert fake_robot.pose.x == pytest.approx(1.0 - 0.16 - 0.34, abs=0.02)  # the nose is 0.16 m ahead


def test_the_mission_reaches_the_far_corner():
    assert simulate(MISSION).passed
