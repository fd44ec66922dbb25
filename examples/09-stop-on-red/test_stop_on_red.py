import math
from pathlib import Path

import missiontree
from missiontree.testing import FakeRobot, simulate, tick_until_done

MISSION = Path(__file__).parent / "stop-on-red.xml"


def test_it_drives_over_blue_and_stops_on_red():
    assert simulate(MISSION).passed


def test_the_gripper_closes_until_it_holds_something():
    robot = FakeRobot("ev3-educator")
    robot.see_color("red")
    robot.block_motor("arm", highest_deg=40)
    assert tick_until_done(missiontree.load(MISSION), robot) is missiontree.Status.SUCCESS
    assert round(math.degrees(robot.read().devices["arm motor"].angle)) == 40
