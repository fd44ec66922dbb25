import numpy as np
import pytest

from missiontree.geometry import Pose
from missiontree.geometry.segments import rectangle
from missiontree.hal.sim.course import Box, Cylinder
from missiontree.missions.families import generate_course
from missiontree.missions.families.pen import is_reachable
from missiontree.testing import simulate


@pytest.mark.parametrize(("gap", "is_kept"), [(0.32, False), (0.36, True)])
def test_a_pen_is_dropped_only_if_the_body_cannot_get_through(gap, is_kept):
    barrier = Box(Pose(1.5, (2 - gap) / 2), 0.3, 2 - gap)
    pen, bucket = rectangle(Pose(1.5, 1), 3, 2), Cylinder(2.5, 0.5, 0.12, "bucket")
    assert is_reachable(pen, [barrier], [bucket], np.array((0.5, 0.5))) is is_kept


def test_decoys_are_wider_and_narrower():
    radii = {round(float(generate_course("decoy", seed).cylinders[1].radius), 3) for seed in range(8)}
    assert radii == {0.09, 0.15}


@pytest.mark.parametrize(
    ("mission", "family", "seed"),
    [("gauntlet", "decoy", 20130), ("kidnapped", "bays", 17)],
    ids=["a decoy that looks right from afar", "a tight neck"],
)
def test_a_layout_with_look_alikes_passes(mission, family, seed):
    assert simulate(mission, family=family, seed=seed).passed
