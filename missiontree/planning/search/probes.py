"""Which way a robot can go when it does not know where it is."""

import math

import numpy as np

from missiontree.geometry import Floats, Grid
from missiontree.geometry.arrays import unit_vectors

BEARINGS = np.linspace(-math.pi, math.pi, 24, endpoint=False)


def room_along(poses: Floats, grid: Grid, distances: Floats, steps: Floats) -> Floats:
    """For each pose, bearing and step, the distance to the map's nearest wall. It is 0 off the map."""
    points = (
        poses[:, None, None, :2] + steps[:, None] * unit_vectors(poses[:, 2, None] + BEARINGS)[:, :, None]
    )
    room = distances.reshape(-1)[grid.flat_indices(points)]
    return np.where(grid.contains(grid.cells_of(points)), room, 0.0)


def choose_probe(
    poses: Floats, grid: Grid, distances: Floats, radius: float, rng: np.random.Generator
) -> tuple[float, float]:
    """A bearing and a distance that are clear from nearly all these poses, and that would tell them apart."""
    steps = np.arange(0.0, 0.25, 0.04)
    room = room_along(poses, grid, distances, steps)
    is_clear = np.logical_and.accumulate(room >= np.minimum(room[..., :1], radius + 0.04), axis=2)
    reach = (is_clear.mean(axis=0) >= 0.99).sum(axis=1) - 1
    at_the_end = room[:, np.arange(len(BEARINGS)), reach]
    scores = (
        steps[reach] + at_the_end.std(axis=0) + rng.uniform(0, 0.03, len(BEARINGS)) - 0.012 * np.abs(BEARINGS)
    )
    best = int(scores.argmax())
    return float(BEARINGS[best]), float(steps[reach[best]])
