"""Choosing the side from which to drive up to a round object."""

import math

import numpy as np

from missiontree.geometry import Floats
from missiontree.geometry.arrays import lengths, unit_vectors
from missiontree.planning.cost_to_go import CostToGo
from missiontree.planning.costmap import Costmap

_SIDES = np.linspace(0, math.tau, 48, endpoint=False)
_RUN_UP = 0.09  # m beyond the room needed to turn towards it
_LEAST_CLEARANCE, _AMPLE_CLEARANCE = 0.02, 0.12  # m
_STICKINESS = 0.3  # m of cost in favour of the current side, against dithering


def away_from(points: Floats, centre: Floats, radius: float) -> Floats:
    """The points that are not part of the object."""
    return points[lengths(points - centre) > radius + 0.05]


def choose_staging_point(
    costmap: Costmap, routes: CostToGo, centre: Floats, radius: float, current: Floats | None
) -> Floats | None:
    """A reachable point from which the body can face the object and drive straight up to it."""
    footprint, outward = costmap.footprint, unit_vectors(_SIDES)
    staging_distance = radius + footprint.turning_radius + _RUN_UP
    distances = np.linspace(radius + footprint.nose, staging_distance, 3)[:, None, None]
    poses = np.dstack((centre + distances * outward, np.broadcast_to(_SIDES + math.pi, (3, len(_SIDES)))))
    staging = poses[-1, :, :2]

    def clearance(points: Floats) -> Floats:
        points = away_from(points[lengths(points - centre) < staging_distance + 0.5], centre, radius)
        gaps: Floats = footprint.clearances(poses, points).min(axis=0)
        return gaps

    seen = clearance(costmap.obstacles)
    tightness = np.clip(1 - np.minimum(seen, clearance(costmap.suspects)) / _AMPLE_CLEARANCE, 0, 2)
    costs = np.where(seen > _LEAST_CLEARANCE, routes.cost_at(staging) + 4 * tightness**2, np.inf)
    if current is not None:
        costs -= _STICKINESS * (lengths(staging - current) < 0.1)
    return staging[costs.argmin()] if np.isfinite(costs.min()) else None
