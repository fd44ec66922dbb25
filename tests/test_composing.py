"""Trees that users put together from the shipped nodes. The inputs are in `composing/`."""

import json
from pathlib import Path

import numpy as np
import pytest

import missiontree
from missiontree.behaviors import DockAtBucket, FindBucket, GoTo, Relocalize, SeekBucket, SetPose
from missiontree.runtime.recording.reader import Recording
from missiontree.testing import simulate
from missiontree.trees import Sequence
from tests.helpers import ROOM, document

CASES = Path(__file__).parent / "composing"


def last_position(trace):
    return np.loadtxt(trace, delimiter=",", skiprows=1)[-1, 1:3]


def test_a_route_ends_on_a_goal_that_lies_between_cells(tmp_path):
    folder = CASES / "round-goal"
    settings = {"map": str(folder / "flat.yaml")}
    assert simulate(
        "navigate", world=folder / "course.yaml", settings=settings, trace=tmp_path / "t.csv"
    ).passed
    assert last_position(tmp_path / "t.csv") == pytest.approx((1.5, 1.0), abs=0.04)


@pytest.mark.parametrize("is_from_this_start", [True, False])
def test_a_map_that_explore_saved_is_drawn_in_place_or_apart(tmp_path, write, is_from_this_start):
    world = CASES / "round-goal" / "course.yaml"
    bare = world.read_text().split("goals:")[0]
    mapped_from = bare if is_from_this_start else bare.replace("[3.3, 0.8]", "[1, 1]")
    saved = tmp_path / "saved.yaml"
    assert simulate(
        "explore", world=write("first.yaml", mapped_from), settings={"save_map": str(saved)}
    ).passed
    result = missiontree.run(
        Relocalize(map="{map}"),
        world=write("second.yaml", bare),
        settings={"map": str(saved)},
        record=tmp_path / "run.mcap",
    )
    assert result.passed
    recording, shown = Recording(tmp_path / "run.mcap"), {}
    for line in recording.views():
        shown |= json.loads(line)
    assert bool(recording.header["view"].get("map_apart")) is not is_from_this_start
    if is_from_this_start:
        assert shown["pose"][:2] == pytest.approx(shown["truth"][:2], abs=0.1)


@pytest.mark.parametrize("name", ["wavefront", "go-home", "no-set-pose", "no-calibration"])
def test_a_case_passes_the_check_and_the_referee(name):
    assert missiontree.check(CASES / name / "m.xml") == []
    assert simulate(CASES / name / "m.xml", seed=1).passed


def test_each_relocalize_obeys_its_own_ports():
    result = simulate(CASES / "two-relocalizes" / "m.xml")
    assert result.tree.nodes[-1].robot.navigation.localizer.filter.count == 5000


def test_check_names_the_node_that_would_place_the_robot(write):
    path = write("m.xml", document('<Sequence><Sleep msec="1"/>\n<IsLocalized/></Sequence>'))
    (problem,) = missiontree.check(path)
    assert "SetPose or Relocalize" in problem.message
    assert problem.location == (path, 4)


@pytest.mark.parametrize("use", ['<GoTo goal="{word}"/>', '<SubTree ID="NavigateTo" goal="{word}"/>'])
def test_a_problem_inside_a_shipped_tree_points_into_the_users_file(write, use):
    body = f'<Sequence><MoveToOpenSpace/><FindBucket found_radius="{{word}}"/>{use}</Sequence>'
    path = write("m.xml", document(body, '<include path="navigate-to.xml"/>'))
    problems = missiontree.check(path)
    assert problems
    assert {problem.location.file for problem in problems} == {path}


def test_a_tree_can_ask_for_another_bucket(write):
    folder = CASES / "two-buckets"
    asking = (folder / "m.xml").read_text().replace("<SeekBucket", '<SeekBucket touched="{touched}"')
    assert simulate(write("m.xml", asking), world=folder / "m.yaml").passed


def test_the_best_match_is_touched_and_not_the_nearest():
    result = simulate("gauntlet", world=CASES / "decoy.yaml")
    assert result.passed
    assert "No bucket was a sure match" not in " ".join(result.warnings)


def test_a_doubtful_match_is_taken_and_said_to_be_so(write):
    world = write("course.yaml", (CASES / "wide-bucket.yaml").read_text().replace("0.18", "0.147"))
    result = simulate("gauntlet", world=world)
    assert result.passed
    assert "No bucket was a sure match. The best has a radius of 0.14" in result.warnings[0]


def test_a_round_thing_of_another_size_is_named_and_can_be_asked_for():
    world = CASES / "wide-bucket.yaml"
    assert "saw a round thing of radius 0.18 m" in simulate("gauntlet", world=world).reason
    assert simulate("gauntlet", world=world, settings={"min_radius": 0.1, "max_radius": 0.2}).passed


def test_a_long_search_warns_of_a_round_thing_of_another_size_before_it_ends(write):
    drum = "cylinders: [{at: [1, 0.3], radius: 0.18}]"
    world = write("course.yaml", f"format: 1\ntime_limit_s: 45\nstart: {{at: [0, 0]}}\n{ROOM}{drum}")
    result = simulate(FindBucket(patience=60), world=world)
    assert "ran out of time" in result.reason
    assert "saw a round thing of radius 0.18 m" in " ".join(result.warnings)


def test_the_gauntlets_leaves_work_in_a_plain_sequence(write):
    things = "cylinders: [{at: [1, 0.5], radius: 0.12, name: b}]\ngoals: [touch: b]\nreveal: [start]"
    world = write("course.yaml", f"format: 1\ntime_limit_s: 40\nstart: {{at: [-0.2, 0.3]}}\n{ROOM}{things}")
    result = simulate(Sequence([FindBucket(place="{place}"), DockAtBucket(place="{place}")]), world=world)
    assert result.passed
    assert result.tree.blackboard["place"] == pytest.approx((1, 0.5), abs=0.04)


def test_docking_at_nothing_is_no_success(write):
    world = write("course.yaml", f"format: 1\ntime_limit_s: 60\nstart: {{at: [0, 0]}}\n{ROOM}")
    result = simulate(DockAtBucket(place="1,0"), world=world)
    assert (result.status.name, result.referee.contacts) == ("FAILURE", 0)
    assert "no bucket at that place" in result.reason


@pytest.mark.parametrize("seed", range(2))
def test_look_alike_bays_are_told_apart(seed):
    assert simulate("kidnapped", world=CASES / "twin-bays.yaml", seed=seed).passed


def test_a_lidar_stays_unsure_in_a_symmetric_room(write):
    room = "walls: [[[0, 0], [5, 0], [5, 3], [0, 3], [0, 0]]]\nreveal: [map]"
    world = write("course.yaml", f"format: 1\ntime_limit_s: 200\nstart: {{at: [1, 1]}}\n{room}")
    result = simulate(Relocalize(map="{map}", confidence=0.8, patience=60), world=world)
    assert "the map has 2 places that look alike" in result.reason
    assert result.tree.nodes[0].robot.navigation.localizer.confidence == pytest.approx(0.5, abs=0.2)


@pytest.mark.parametrize(
    ("reveal", "first", "end"),
    [("[]", None, (-1, 0.5)), ("[start]", None, (1, 0.5)), ("[]", "0,1,0", (0, 0.5))],
    ids=["starting frame", "revealed start", "set pose"],
)
@pytest.mark.parametrize("robot", ["neato", "ev3"])
def test_the_frame_of_a_goal(write, tmp_path, robot, reveal, first, end):
    header = f"format: 1\nrobot: {robot}\ntime_limit_s: 90\nstart: {{at: [-0.5, -0.5], heading_deg: 90}}\n"
    steps = [SetPose(pose=first)] if first else []
    world = write("course.yaml", f"{header}{ROOM}reveal: {reveal}")
    assert simulate(Sequence([*steps, GoTo(goal="1,0.5")]), world=world, trace=tmp_path / "t.csv").passed
    assert last_position(tmp_path / "t.csv") == pytest.approx(end, abs=0.12)


def test_seek_bucket_refuses_half_a_range():
    (problem,) = missiontree.check(SeekBucket(min_radius=0.1))
    assert "both min_radius and a larger max_radius" in problem.message
