import math
from collections import deque

import numpy as np
import pytest

from missiontree.geometry import Map, Pose
from missiontree.geometry.segments import rectangle
from missiontree.geometry.shapes import Shapes
from missiontree.perception.dark_patches import hidden_surfaces
from missiontree.perception.lidar_localizer import LidarLocalizer
from missiontree.perception.motion_model import OdometryMotion
from missiontree.perception.scans import to_cloud, valid_beams
from tests.helpers import look

ROOM = rectangle(Pose(2.5, 1.5), 5, 3)
CUPBOARD = rectangle(Pose(4.2, 2.4), 1.0, 0.8)


def localizer_in(shapes, seed=0, **options):
    return LidarLocalizer(Map.of_shapes(shapes), OdometryMotion(0.04), np.random.default_rng(seed), **options)


def walk(localizer, shapes, truth, odometry, steps):
    for _ in range(steps):
        truth, odometry = truth.advanced(0.15, 0.3), odometry.advanced(0.15, 0.3)
        deque(localizer.update(odometry, truth.to_local(look(shapes, truth.position).points)))
    return truth, odometry


def test_it_finds_the_robot_and_thins_out():
    shapes = Shapes.of([ROOM, CUPBOARD], [])
    localizer = localizer_in(shapes)
    truth, _ = walk(localizer, shapes, Pose(2, 1, 0.4), Pose(), 8)
    assert localizer.filter.estimate.pose.distance_to(truth) < 0.04
    assert localizer.filter.estimate.confidence > 0.97
    assert len(localizer.filter.particles) == 1000


def test_it_stays_unsure_between_two_look_alike_places():
    shapes, confidences = Shapes.of([ROOM], []), []
    for seed in range(7):
        localizer = localizer_in(shapes, seed)
        truth, _ = walk(localizer, shapes, Pose(1.5, 1, 0.4), Pose(), 30)
        (x, y, _), confidence, _ = localizer.filter.estimate
        confidences.append(confidence)
        # At one of the two, and not between them.
        assert min(math.dist((x, y), truth[:2]), math.dist((5 - x, 3 - y), truth[:2])) < 0.05
    assert confidences[0] < 0.95
    assert np.median(confidences) < 0.85


@pytest.mark.parametrize("reseed_share", [None, 0.1])
def test_it_recovers_from_a_kidnap(reseed_share):
    shapes = Shapes.of([ROOM, CUPBOARD], [])
    localizer = localizer_in(shapes, reseed_share=reseed_share)
    _, odometry = walk(localizer, shapes, Pose(2, 1, 0.4), Pose(), 8)
    truth, _ = walk(localizer, shapes, Pose(3.2, 1.6, 2.5), odometry, 8)
    assert localizer.filter.estimate.pose.distance_to(truth) < 0.05


def test_a_dark_patch_is_not_a_gap_and_a_dark_end_is_suspected(fake_robot):
    fake_robot.see_wall("front", 0.5, length=1.0)
    scan = fake_robot.read().scan
    lit = valid_beams(scan) & ~np.isin(np.arange(360), [*range(350, 360), *range(0, 5), *range(28, 45)])
    holes, onward, _ = hidden_surfaces(to_cloud(scan, lit), fake_robot.spec.footprint)
    assert holes[:, 0] == pytest.approx(0.59)
    assert len(holes) >= 3
    assert onward[:, 1].max() == pytest.approx(0.5, abs=0.03)
