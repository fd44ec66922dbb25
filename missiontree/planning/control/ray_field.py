"""An attractive and repulsive field, with the repulsion taken from eight rays cast in a picture."""

import math

import numpy as np

from missiontree.geometry import Floats, Grid, Mask
from missiontree.geometry.arrays import unit_vectors

_RAYS = unit_vectors(np.arange(8) * math.tau / 8)
_SAMPLES = np.linspace(0.1, 1.0, 19)


def push(
    grid: Grid, walls: Mask, position: Floats, target: Floats, radius: float, influence: float
) -> Floats:
    """A unit pull towards the target, plus a push from each wall within `influence` of the body.

    The push fades to nothing at that distance, which is why the robot does not weave down a corridor.
    """
    reach = radius + influence
    struck = walls.reshape(-1)[grid.flat_indices(position + reach * _SAMPLES[:, None, None] * _RAYS)]
    gaps = np.where(struck.any(axis=0), reach * _SAMPLES[struck.argmax(axis=0)], reach) - radius
    strengths = np.clip(1 - gaps / influence, 0, 1) ** 2
    force: Floats = (target - position) / max(math.dist(target, position), 1e-9) - 0.6 * strengths @ _RAYS
    return force
