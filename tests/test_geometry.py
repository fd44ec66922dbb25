import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from missiontree.geometry import Path, Pose, Twist, wrap_angle
from missiontree.geometry.segments import inside_polygon, rectangle
from missiontree.geometry.shapes import Shapes
from missiontree.hal import NEATO

numbers = st.floats(-20, 20)
poses = st.builds(Pose, numbers, numbers, numbers)


@given(poses, poses)
def test_a_pose_composed_with_its_inverse_cancels(frame, pose):
    assert frame.inverse().compose(frame.compose(pose)) == pytest.approx(pose, abs=1e-9)


@given(numbers)
def test_wrapping_keeps_the_direction(angle):
    wrapped = wrap_angle(angle)
    assert -math.pi <= wrapped <= math.pi
    assert (math.cos(wrapped), math.sin(wrapped)) == pytest.approx(
        (math.cos(angle), math.sin(angle)), abs=1e-9
    )


@given(numbers, numbers)
def test_limiting_a_twist_keeps_its_arc_within_the_wheels_speed(linear, angular):
    limited = NEATO.drive.limited(Twist(linear, angular))
    assert max(map(abs, NEATO.drive.wheel_speeds(limited))) <= 0.3 + 1e-9
    assert limited.linear * angular == pytest.approx(limited.angular * linear, abs=1e-9)


@pytest.mark.parametrize(
    ("point", "gap"),
    [((0.26, 0), 0.1), ((-0.2675, 0), 0.1), ((0.19, 0.2075), 0.05), ((0.15, 0.15), -0.01)],
)
def test_the_neato_is_a_d(point, gap):
    assert NEATO.footprint.gaps(np.array(point)) == pytest.approx(gap)


def test_a_corner_of_the_d_is_nearest_to_a_slanted_wall():
    wall = Shapes.of([np.array(((0.5, -2), (0.5, 2)))], [])
    pose = Pose(theta=math.atan2(0.1675, 0.16))
    assert wall.gaps(NEATO.footprint, pose)[0] == pytest.approx([0.5 - math.hypot(0.16, 0.1675)])


def test_rays_meet_the_nearest_shape():
    shapes = Shapes.of([rectangle(Pose(), 4, 4)], [(1.0, 0.0, 0.25)])
    directions = np.array(((1, 0), (0, 1), (-(0.5**0.5), 0.5**0.5)))
    assert shapes.cast(np.zeros((3, 2)), directions).distances == pytest.approx([0.75, 2, 8**0.5])


def test_a_concave_polygon_knows_its_inside():
    ell = np.array(((0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)))
    assert inside_polygon(np.array(((0.5, 1.5), (1.5, 1.5), (-1, 0.5))), ell).tolist() == [True, False, False]


def test_a_path_is_addressed_by_distance():
    path = Path.parse("0,0; 1,0; 1,0; 1,2")
    assert path.length == 3
    assert path.point_at(2.0) == (1, 1)
    assert path.at(np.array((-1, 2, 9))).tolist() == [[0, 0], [1, 1], [1, 2]]
    assert (path.point_at(4), path.point_at(4, extended=True)) == ((1, 2), (1, 3))
    assert path.project(np.array((1.4, 0.5))) == pytest.approx(1.5)


@pytest.mark.parametrize("text", ["", "1,1", "0,0; 0,0", "0,0; 1", "0,0; a,b", "0,0; nan,1", "0,0; 1e9,0"])
def test_an_unusable_path_is_refused(text):
    with pytest.raises(ValueError, match="two different x,y points"):
        Path.parse(text)
