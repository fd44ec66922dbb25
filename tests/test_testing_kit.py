import subprocess
import sys

import pytest

from missiontree import HardwareError, Status, load
from missiontree.behaviors import DriveDistance, FollowWall
from missiontree.testing import stub, tick, tick_until, tick_until_done


def test_a_missions_strategy_can_be_tested_with_stubs(fake_robot):
    mission = load("gauntlet")
    (seek,) = stub(mission, "SeekBucket", [False, False, True])
    (back_up,) = stub(mission, "BackUp")
    assert tick_until_done(mission, fake_robot) is Status.SUCCESS
    assert (seek.starts, back_up.starts) == (3, 2)


def test_a_stub_writes_its_outputs(fake_robot):
    mission = load("gauntlet-field")
    stub(mission, "SumCharges", outputs={"turn_deg": 90})
    tick_until(mission, fake_robot, lambda: fake_robot.pose.y > 0.1, step=0.2)
    assert fake_robot.pose.x == pytest.approx(0, abs=0.01)


def test_a_mistyped_stub_is_refused():
    with pytest.raises(ValueError, match='Did you mean "SeekBucket"'):
        stub(load("gauntlet"), "SeekBuket")


def test_tick_until_fails_if_the_node_ends_first(fake_robot):
    with pytest.raises(AssertionError, match="ended with SUCCESS before"):
        tick_until(DriveDistance(distance=0.1), fake_robot, lambda: fake_robot.pose.x > 1)


def test_sensor_faults(fake_robot):
    fake_robot.see_wall("right", 0.4)
    fake_robot.lose_beams(1.0)
    assert tick_until_done(FollowWall(), fake_robot) is Status.FAILURE
    fake_robot.disconnect()
    with pytest.raises(HardwareError):
        tick(FollowWall(), fake_robot)


def test_a_failing_assertion_prints_the_tree(write, tmp_path):
    write(
        "test_mine.py",
        "from missiontree.behaviors import Beep, FindWall\n"
        "from missiontree.testing import tick_until_done\n"
        "from missiontree.trees import Sequence, Status\n"
        "def test_it(fake_robot):\n"
        "    assert tick_until_done(Sequence([Beep(), FindWall()]), fake_robot) is Status.SUCCESS\n",
    )
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-m", "pytest"], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 1
    assert "├─✓ Beep\n└─✗ FindWall  saw no wall" in done.stdout
