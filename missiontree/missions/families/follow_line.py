"""Winding lines of tape."""

import math

import numpy as np
import scipy

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import unit_vectors
from missiontree.hal.floor import Tape
from missiontree.hal.sim.course import Course, Disc, Goal, Placement, Reach, StopIn

_STEP = 0.01  # m between points
_APART = 0.3  # m that two stretches of the line keep from each other
_SENSOR_LEAD = 0.06  # m
_GATE_SPACING, _GATE_RADIUS = 40, 0.08  # points; m


def follow_line_course(rng: np.random.Generator) -> Course:
    """About 4 m of straights and bends. Half of the lines have a gap, which may lie in a bend."""
    while not _keeps_apart(points := _winding_line(rng)):
        pass
    pieces = [points]
    gates = np.arange(_GATE_SPACING, len(points) - _GATE_SPACING // 2, _GATE_SPACING)
    if rng.random() < 0.5:
        first, length = int(rng.integers(50, len(points) - 60)), int(rng.integers(5, 16))
        pieces = [points[: first + 1], points[first + length :]]
        gates = gates[np.abs(gates - first - length / 2) > _GATE_SPACING // 2]
    goals: list[Goal] = [Reach(Disc(x, y, _GATE_RADIUS)) for x, y in points[gates].tolist()]
    sensor = Pose(0.02, rng.uniform(-0.005, 0.005), math.radians(rng.uniform(-15, 15)))
    return Course(
        robot="ev3-educator",
        start=Placement(sensor.advanced(-_SENSOR_LEAD)),
        time_limit=150.0,
        tape=[Tape(piece) for piece in pieces],
        goals=[*goals, StopIn(Disc(points[-1, 0], points[-1, 1], 0.1))],
    )


def _winding_line(rng: np.random.Generator) -> Floats:
    curvatures, length = [0.0] * 15, rng.uniform(3, 5)
    while len(curvatures) * _STEP < length:
        radius = 0.2 if rng.random() < 0.4 else rng.uniform(0.2, 0.6)
        curvatures += [rng.choice((-1, 1)) / radius] * round(radius * rng.uniform(0.5, math.pi) / _STEP)
        curvatures += [0.0] * int(rng.integers(50) * (rng.random() < 0.6))
    steps = _STEP * unit_vectors(_STEP * np.cumsum(curvatures))
    return np.vstack((np.zeros(2), steps.cumsum(axis=0)))


def _keeps_apart(points: Floats) -> bool:
    along = _STEP * np.arange(len(points))
    return bool(
        (
            scipy.spatial.distance.cdist(points, points)[np.abs(along[:, None] - along) > 2 * _APART] > _APART
        ).all()
    )
