import numpy as np
import pytest

from missiontree.geometry import Pose
from missiontree.geometry.arrays import thinned
from missiontree.geometry.segments import rectangle
from missiontree.geometry.shapes import Shapes
from missiontree.perception.face_ends import FaceEnds
from missiontree.perception.flat_faces import onto_flat_faces
from missiontree.perception.tips import is_seen_empty, jutting_tips, outer_corners, past_tips
from tests.helpers import look


def scan(walls, origin, is_dark=None):
    shapes = Shapes.of([rectangle(Pose(), 4, 4), *(np.array(wall, dtype=float) for wall in walls)], [])
    return look(shapes, origin, is_dark, offset_deg=0.3)


def run_on(walls, origin, is_dark):
    clouds = [scan(walls, np.add(origin, (0, -0.004 * step)), is_dark) for step in range(5)]
    returns = np.concatenate([cloud.points for cloud in clouds])
    returns = returns[np.abs(returns).max(axis=1) < 1]
    seen = thinned(returns, 0.016)
    points, is_flat, outward = onto_flat_faces(seen, np.full(len(seen), 0.011), returns, 0.001)
    ends = outward != 0
    return FaceEnds().run_on(points[ends], outward[ends], is_flat[ends], clouds)


@pytest.mark.parametrize("tip", [0.14, 0.18, 0.22])
def test_the_dark_tip_of_a_short_wall_beside_a_corner_is_placed(tip):
    walls = [[(0, 0.5), (0, 0), (tip, 0)]]
    tips = run_on(walls, (0.22, 0.35), lambda x, y: (x > 0.12) & (x < 1) & (abs(y) < 0.01)).tips
    assert tips[np.abs(tips[:, 1]) < 0.01, 0].max() == pytest.approx(tip, abs=0.015)


def test_a_corner_that_is_dark_on_both_faces_is_where_they_would_meet():
    found = run_on([[(-0.5, 0), (0, 0), (0, -0.5)]], (0.3, 0.3), lambda x, y: np.hypot(x, y) < 0.08)
    assert len(found.corners)
    assert np.abs(found.corners).max() < 0.005
    assert found.points.max() < 0.015


@pytest.mark.parametrize(("second", "is_empty"), [((0.4, 0.3), True), ((0.6, 0.0), False)])
def test_a_place_is_empty_only_once_beams_have_passed_it_in_two_directions(second, is_empty):
    clouds = [scan([], origin) for origin in ((0.4, 0.0), second)]
    assert is_seen_empty(np.zeros((1, 2)), clouds).tolist() == [is_empty]


@pytest.mark.parametrize(
    ("wall", "is_one"),
    [
        ([(-0.5, 0), (0, 0), (0, -0.5)], True),
        ([(0.5, 0), (0, 0), (0, 0.5)], False),
        ([(0, -0.5), (0, 0)], False),
    ],
    ids=["an outer corner", "an inner corner", "a tip"],
)
def test_only_an_outer_corner_is_taken_for_one(wall, is_one):
    returns = scan([wall], viewer := np.array((0.3, 0.3))).points
    assert len(outer_corners(np.zeros((1, 2)), returns, viewer)) == is_one


def test_a_mapped_wall_is_taken_to_reach_a_little_past_its_ends_and_nowhere_else():
    wall = np.column_stack((np.linspace(0, 0.6, 13), np.zeros(13)))
    added = past_tips(wall, wall)
    assert (added[:, 0].min(), added[:, 0].max()) == pytest.approx((-0.028, 0.628))
    assert not added[:, 1].any()
    assert (np.abs(added[:, 0] - 0.3) > 0.2).all()


@pytest.mark.parametrize(("furniture_at", "tips"), [(0.54, [[0.0, 0.6]]), (0.3, [])])
def test_a_floor_plans_wall_may_jut_out_only_where_furniture_is_level_with_its_tip(furniture_at, tips):
    wall = np.column_stack((np.zeros(13), np.linspace(0, 0.6, 13)))
    face = np.column_stack((np.linspace(0.02, 0.5, 25), np.full(25, furniture_at)))
    assert jutting_tips(wall, 0.05, face).tolist() == tips
