from pathlib import Path

import missiontree
from missiontree.testing import simulate, tick_for

MISSION = Path(__file__).parent / "follow-me.xml"


def test_it_follows_and_then_goes_home():
    assert simulate(MISSION).passed


def test_it_turns_after_someone_who_walks_off_to_the_left(fake_robot):
    fake_robot.see_person(1.0, 0.0, path=[(1.5, 2.0)], speed=0.2)
    tick_for(missiontree.load(MISSION), fake_robot, 8)
    assert fake_robot.pose.y > 0.4
