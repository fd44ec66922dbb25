"""The point-charge field: walls repel and the goal attracts, each by the inverse square of distance."""

import numpy as np

from missiontree.geometry import Floats
from missiontree.geometry.arrays import lengths

_NEAREST = 0.02  # m; keeps a charge at the robot's own position finite


def field_at(position: Floats, sources: Floats, charges: Floats) -> Floats:
    """The force on a robot at `position`. Positive charges repel it and negative ones attract."""
    away = position - sources
    force: Floats = (charges / np.maximum(lengths(away), _NEAREST) ** 3) @ away
    return force


def surface_charges(points: Floats, longest_share: float = 0.1) -> Floats:
    """A charge of one per metre of surface, so that a wall's push does not depend on its beam count."""
    steps = np.minimum(lengths(points - np.roll(points, 1, axis=0)), longest_share)
    charges: Floats = (steps + np.roll(steps, -1)) / 2
    return charges
