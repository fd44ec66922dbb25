import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from missiontree.errors import InputError
from missiontree.geometry import Pose
from missiontree.hal.sim.course_file import parse_course, read_course
from tests.helpers import course, simulator

TEXT = """# Salle d'été
format: 1
time_limit_s: 60
start: {at: [1, 2], heading_deg: 90}
cylinders:
- {at: [3, 3], radius: 0.12, name: bucket}
goals:
- touch: bucket
briefing: {speed: 1e-1, side: no, points: [[0, 0], [1, 0.5]]}
"""


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n\r\n").encode(),
        ("---\n" + TEXT.replace("start", "Start").replace("60", '"60"') + "...\n").encode(),
    ],
)
def test_a_course_reads_the_same_however_it_was_saved(write, content):
    loaded = read_course(write("course.yaml", content))
    assert loaded.start.where == Pose(1, 2, math.pi / 2)
    assert loaded.time_limit == 60
    assert [goal.name for goal in loaded.goals] == ["bucket"]
    assert loaded.briefing == {"speed": 0.1, "side": "no", "points": [[0, 0], [1, 0.5]]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wals: []", ':5: A course has no key "wals". Did you mean "walls"'),
        ("walls:\n- [[0, 0], [1, x]]", ':6: .* must be a number such as 1.5, not "x"'),
        ("walls:\n- [[0, 0], [1,5, 2]]", ":6: .* decimal points"),
        ("walls:\n\t- a", ":6: .*spaces, not tabs"),
        ("cylinders:\n- {at: [1, 1], radius: -1}", ":6: radius must be more than 0"),
        ("goals:\n- touch: bucket", ':6: No cylinder is named "bucket"'),
        ("hills:\n- {at: [0, 0], radius: 1, top_radius: 1, height: 1}", ":6: top_radius"),
        ("walls: []\nwalls: []", ":6: .*given twice"),
        ("briefing: {a: !!python/object/apply:os.getcwd []}", ":5: YAML tags"),
        ("briefing: {a: &a [*a]}", ":5: The alias"),
        ("briefing: {a: " + "[" * 99 + "]" * 99 + "}", "at most 32 levels"),
    ],
)
def test_a_bad_course_names_its_line_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        course(text)


def test_aliases_that_multiply_are_refused():
    layers = [f"  k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 9)}]" for n in range(1, 12)]
    with pytest.raises(InputError, match="Too large"):
        course("briefing:\n  k0: &k0 [1]\n" + "\n".join(layers))


def test_a_later_format_asks_for_an_upgrade():
    with pytest.raises(InputError, match="Upgrade"):
        parse_course("novelty: 1\nformat: 2", "course.yaml")


@pytest.mark.parametrize(
    "obstacle",
    ["walls: [[[0.1, -1], [0.1, 1]]]", "boxes: [{at: [5, 5], size: [1, 1]}, {at: [0, 0], size: [2, 2]}]"],
)
def test_a_start_inside_an_obstacle_is_refused(obstacle):
    with pytest.raises(InputError, match=r":4: .*overlaps an obstacle"):
        simulator(obstacle)


@given(st.integers(0, len(TEXT)), st.integers(0, 12), st.text("[]{}:,-&*!? \n1a'\"", max_size=4))
def test_a_damaged_course_loads_or_is_refused_with_a_line(position, length, insert):
    try:
        outcome = parse_course(TEXT[:position] + insert + TEXT[position + length :], "c.yaml").time_limit
    except InputError as error:
        outcome = error.location.line
    assert outcome > 0
