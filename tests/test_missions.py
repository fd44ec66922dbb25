"""A few whole runs. The published pass rates come from benchmarks/missions.py."""

import math

import numpy as np
import pytest

from missiontree.missions.families import generate_course
from missiontree.testing import simulate


def run(name, seed, family=None):
    return simulate(name, seed=seed, family=family)


@pytest.mark.parametrize(("name", "seconds"), [("triple-threat", 90), ("gauntlet", 30)])
@pytest.mark.parametrize("generated", [False, True])
def test_a_shipped_mission_passes(name, seconds, generated):
    result = run(name, 3, name if generated else None)
    assert result.passed, result
    assert result.time_s < seconds


@pytest.mark.parametrize("seed", [29, 112])
def test_the_gate_wall_is_not_forgotten_when_seen_edge_on(seed):
    assert run("triple-threat", seed, "triple-threat").passed


def test_a_seed_repeats_exactly():
    first, second = (run("gauntlet", 5, "gauntlet") for _ in range(2))
    assert (first.ticks, first.referee) == (second.ticks, second.referee)


@pytest.mark.parametrize("seed", range(10))
def test_a_generated_bucket_is_hidden_from_the_start(seed):
    course = generate_course("gauntlet", seed)
    start, bucket = course.start.where, course.cylinders[0]
    sight = np.array([[bucket.x - start.x, bucket.y - start.y]])
    hits = course.shapes.cast(start.position[None], sight / math.hypot(*sight[0]))
    assert hits.segments[0] >= 4  # a box, since the pen's four walls come first
    assert 2 <= len(course.boxes) <= 4
    assert 0.11 <= bucket.radius <= 0.13
