import csv
import math

import numpy as np
import pytest

from missiontree.formats.scans import read_scan
from missiontree.perception.circles import find_circles
from missiontree.perception.lines import find_segments
from missiontree.perception.scans import split_clusters, to_cloud, valid_beams
from tests.helpers import ROOM, simulator


def cloud_of(scan):
    return to_cloud(scan, valid_beams(scan))


def seen(text, seed=0):
    """What a simulated lidar at the origin sees."""
    return cloud_of(simulator(text, seed, start="{at: [0.09, 0]}").read().scan)


def test_a_cluster_may_pass_through_angle_zero(fake_robot):
    fake_robot.see_bucket(1, 0)
    fake_robot.see_bucket(0, 1)
    assert len(split_clusters(cloud_of(fake_robot.read().scan))) == 2


def test_a_room_is_four_walls(fake_robot):
    fake_robot.see_box(0.3, 0.2, size=3)
    segments = find_segments(cloud_of(fake_robot.read().scan))
    offsets = sorted(segment.offset_of(np.zeros(2)) for segment in segments)
    assert offsets == pytest.approx([1.11, 1.3, 1.7, 1.89], abs=0.005)


@pytest.mark.parametrize("seed", range(8))
def test_a_noisy_bucket_is_found(seed):
    circles = find_circles(
        seen(ROOM + "cylinders: [{at: [0.8, 0.5], radius: 0.13}]", seed), 0.12, np.random.default_rng(0)
    )
    assert len(circles) == 1
    assert math.dist(circles[0].centre, (0.8, 0.5)) < 0.02


def test_the_corner_of_a_box_is_not_a_bucket():
    for seed, heading in enumerate(range(0, 90, 2)):
        box = f"boxes: [{{at: [{0.7 + seed % 5 * 0.2}, 0], size: [0.3, 0.3], heading_deg: {heading}}}]"
        assert find_circles(seen(ROOM + box, seed), 0.12, np.random.default_rng(0)) == []


def test_buckets_in_real_scans(public_data):
    folder = public_data / "qea-scans"
    found, false_alarms = [], []
    with (folder / "labels.csv").open() as file:
        labels = list(csv.DictReader(file))
    for label in labels:
        radius = 0.12 if label["source"] == "real" else 0.25
        circles = find_circles(cloud_of(read_scan(folder / label["file"])), radius, np.random.default_rng(0))
        if label["bucket"] == "yes":
            truth = float(label["x_m"]), float(label["y_m"])
            found.append(bool(circles) and math.dist(circles[0].centre, truth) < 0.05)
        elif label["bucket"] == "no" and circles:
            false_alarms.append(label["file"])
    assert len(found) > 20
    assert np.mean(found) >= 0.9
    assert false_alarms == []
