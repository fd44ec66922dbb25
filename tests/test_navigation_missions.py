import math

import numpy as np
import pytest

from missiontree import InputError, Status
from missiontree.behaviors import SweepTurret
from missiontree.formats.maps import read_map
from missiontree.hal import EV3
from missiontree.missions import SHIPPED
from missiontree.testing import FakeRobot, simulate, tick_until_done

TWO_ROOMS = """format: 1
time_limit_s: 200
start: {at: [0.6, 0.6]}
walls:
- [[0, 0], [4.5, 0], [4.5, 2], [3.5, 3], [0, 3], [0, 0]]
- [[2, 0], [2, %g]]
reveal: [start]
"""


@pytest.mark.parametrize("name", ["kidnapped", "navigate", "explore"])
def test_a_shipped_course_passes(name):
    assert simulate(name, seed=2).passed


@pytest.mark.parametrize(
    ("name", "at_s", "to"), [("kidnapped", 9, [0.9, 0.88]), ("navigate", 12, [1.2, 1.6])]
)
def test_it_survives_being_picked_up(write, tmp_path, name, at_s, to):
    world = write(
        "course.yaml", SHIPPED[name].course.read_text() + f"kidnaps: [{{at_s: {at_s}, to: {{at: {to}}}}}]"
    )
    assert simulate(name, world=world, trace=tmp_path / "t.csv").passed
    assert (
        np.abs(np.diff(np.loadtxt(tmp_path / "t.csv", delimiter=",", skiprows=1)[:, 1:3], axis=0)).max() > 0.2
    )


@pytest.mark.parametrize("seed", [3107, 3126])
def test_a_kidnap_in_the_last_sweep_is_noticed(seed):
    assert simulate("kidnapped", family="picked-up", seed=seed).passed


def test_it_does_not_beep_in_an_arena_with_a_twin(write):
    square = (
        "walls: [[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]]\nreveal: [map]\nbriefing: {goal: [0.25, 0.25]}"
    )
    world = write(
        "square.yaml", "format: 1\nrobot: ev3\ntime_limit_s: 40\nstart: {at: [0.7, 0.4]}\n" + square
    )
    result = simulate("kidnapped", world=world)
    assert (result.reason, result.referee.contacts) == ("ran out of time after 40 s", 0)


def test_a_sweep_reads_from_right_to_left():
    robot, node = FakeRobot(EV3), SweepTurret(bearings=2)
    robot.see_wall("right", 0.4)
    assert tick_until_done(node, robot) is Status.SUCCESS
    assert node.ranges == pytest.approx([0.4, math.nan], nan_ok=True)


def test_a_map_from_exploring_is_ready_to_navigate_on(write, tmp_path):
    world, saved = write("rooms.yaml", TWO_ROOMS % 2.1), tmp_path / "saved.yaml"
    assert simulate("explore", world=world, settings={"save_map": str(saved)}).passed
    plan = read_map(saved).map
    assert plan.free.sum() * 0.05**2 == pytest.approx(12.4, rel=0.05)
    goal = "goals: [{stop: {at: [3.5, 0.6], radius: 0.1}}]"
    world = write("again.yaml", TWO_ROOMS % 2.1 + goal)
    assert simulate("navigate", world=world, settings={"map": str(saved), "goal": "3.5,0.6"}).passed
    with pytest.raises(InputError, match="already exists"):
        simulate("explore", world=world, settings={"save_map": str(saved)})


def test_with_no_way_through_it_says_so(write):
    result = simulate("explore", world=write("rooms.yaml", TWO_ROOMS % 2.75), settings={"goal": [3.5, 0.6]})
    assert (result.reason, result.referee.contacts) == ("there is no way through to the goal", 0)


@pytest.mark.parametrize("seed", [2247, 2346])
def test_explore_steers_round_a_thin_wall_that_points_at_it(seed):
    assert simulate("explore", family="explore", seed=seed).passed
