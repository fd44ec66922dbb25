"""A ring of corridors, whose far side can only be placed by the way round to it."""

import math
from itertools import pairwise

import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.hal.sim.course import Course, Placement

_LENGTH = 60.0  # m round the middle of the corridor
_DOOR, _RECESS = 0.9, 0.15  # m


def ring_course(rng: np.random.Generator) -> Course:
    """Both walls have shut doors in recesses, all alike."""
    long_side, width = rng.uniform(0.27, 0.35) * _LENGTH, rng.uniform(1.3, 1.9)
    sides = np.array((long_side, _LENGTH / 2 - long_side))
    unit = np.array(((0, 0), (1, 0), (1, 1), (0, 1), (0, 0)))
    outer, inner = unit * (sides + width), unit[::-1] * (sides - width) + width
    return Course(
        start=Placement(Pose(rng.uniform(1, long_side - 1), width / 2, rng.uniform(-math.pi, math.pi))),
        time_limit=900.0,
        walls=[_with_doors(corners, rng) for corners in (outer, inner)],
        reveal=frozenset({"start"}),
    )


def _with_doors(corners: Floats, rng: np.random.Generator) -> Floats:
    """The corridor is on the left of the way from each corner to the next."""
    recess = np.array(((0, 0), (0, -_RECESS), (_DOOR, -_RECESS), (_DOOR, 0)))
    points = [corners[:1]]
    for start, end in pairwise(corners):
        wall = Pose(start[0], start[1], math.atan2(*(end - start)[::-1]))
        along = rng.uniform(0.5, 3.0)
        while along + _DOOR + 0.5 < math.dist(start, end):
            points.append(wall.to_world(recess + np.array((along, 0))))
            along += rng.uniform(3.0, 6.0)
        points.append(end[None])
    return np.concatenate(points)
