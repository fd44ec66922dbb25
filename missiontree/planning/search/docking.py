"""Choosing where to drive up to a round object from, and at what heading."""

import math

import numpy as np

from missiontree.geometry import Floats, Footprint, Pose
from missiontree.geometry.arrays import lengths, unit_vectors
from missiontree.planning.costmap import Costmap
from missiontree.planning.search.cost_to_go import CostToGo

_SIDES = np.linspace(0, math.tau, 36, endpoint=False)
# Where across the nose the object may be met, in half-widths. In a nook, only off-centre may fit.
_OFFSETS = np.array((0.0, 0.45, -0.45, 0.9, -0.9))
_RUN_UP = 0.09  # m beyond the room needed to turn towards it
_LEAST_CLEARANCE, _AMPLE_CLEARANCE = 0.02, 0.12  # m
_STICKINESS = 0.5  # m of cost in favour of the current side, against dithering


def away_from(points: Floats, centre: Floats, radius: float) -> Floats:
    """The points that are not part of the object."""
    return points[lengths(points - centre) > radius + 0.04]


def choose_staging_point(
    costmap: Costmap, routes: CostToGo, centre: Floats, radius: float, current: Floats | None
) -> Floats | None:
    """A reachable point from which the body can turn and drive straight up to the object."""
    staging = centre + (radius + costmap.footprint.turning_radius + _RUN_UP) * unit_vectors(_SIDES)
    costs = routes.cost_at(staging)
    staging, costs = staging[np.isfinite(costs)], costs[np.isfinite(costs)]
    costs = costs + _run_in_costs(costmap, staging, centre, radius).min(axis=1)
    if current is not None:
        costs -= _STICKINESS * (lengths(staging - current) < 0.1)
    return staging[costs.argmin()] if np.isfinite(costs).any() else None


def choose_offset(costmap: Costmap, pose: Pose, centre: Floats, radius: float) -> float | None:
    """How far left of its centre line the body should meet the object from here; None if it cannot."""
    costs = _run_in_costs(costmap, pose.position[None], centre, radius)[0]
    return float(_OFFSETS[costs.argmin()] * costmap.footprint.radius) if np.isfinite(costs).any() else None


def bearing_to_dock(pose: Pose, centre: Floats, offset: float) -> float:
    return pose.bearing_to(centre) - math.asin(max(-1.0, min(offset / pose.distance_to(centre), 1.0)))


def _run_in_costs(costmap: Costmap, starts: Floats, centre: Floats, radius: float) -> Floats:
    """For each start and offset, how tight the straight run up to the object is; infinite if it hits."""
    poses = _run_in_poses(costmap.footprint, starts, centre, radius)
    reach = lengths(starts - centre).max(initial=0.0) + costmap.footprint.turning_radius + _AMPLE_CLEARANCE

    def clearance(points: Floats) -> Floats:
        points = away_from(points[lengths(points - centre) < reach], centre, radius)
        gaps: Floats = costmap.footprint.clearances(poses, points).min(axis=0)
        return gaps

    seen = clearance(costmap.obstacles)
    tightness = np.clip(1 - np.minimum(seen, clearance(costmap.suspects)) / _AMPLE_CLEARANCE, 0, 2)
    return np.where(seen > _LEAST_CLEARANCE, 4 * tightness**2 + 0.5 * np.abs(_OFFSETS), np.inf)


def _run_in_poses(footprint: Footprint, starts: Floats, centre: Floats, radius: float) -> Floats:
    """The poses at the start and at the touch, with shape (2, starts, offsets, 3)."""
    to_centre = centre - starts
    distances = lengths(to_centre)[:, None]
    swings = np.arcsin(np.clip(_OFFSETS * footprint.radius / distances, -1, 1))
    headings = np.arctan2(to_centre[:, 1], to_centre[:, 0])[:, None] - swings
    runs = np.array((0.0, 1.0))[:, None, None] * (distances * np.cos(swings) - footprint.nose - radius)
    positions = starts[:, None] + runs[..., None] * unit_vectors(headings)
    return np.concatenate((positions, np.broadcast_to(headings, runs.shape)[..., None]), axis=-1)
