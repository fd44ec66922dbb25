"""Choosing where to drive up to a round object from, and at what heading."""

import math
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Floats, Footprint, Pose
from missiontree.geometry.arrays import lengths, unit_vectors
from missiontree.planning.search.cost_to_go import CostToGo

_SIDES = np.linspace(0, math.tau, 36, endpoint=False)
# Where across the nose the object may be met, in half-widths. In a nook, only off-centre may fit.
_OFFSETS = np.array((0.0, 0.45, -0.45, 0.9, -0.9))
_RUN_UP = 0.09  # m beyond the room needed to turn towards it
_LONGEST_RUN_UP, _ROUGHLY_FACING = 0.45, 0.4  # m and rad, for a run-in with no stop first
_OWN_SURFACE = 0.05  # m round the object; a point on the map within this is the object itself
_LEAST_CLEARANCE, _AMPLE_CLEARANCE = 0.02, 0.12  # m
# In metres of route:
_TIGHTNESS_COST = 4.0  # for a run-in with no clearance
_OFF_CENTRE_COST = 0.5  # for meeting it with a corner
_NO_TURNING_COST = 3.0  # for a start where the body cannot turn round
_STICKINESS = 0.5  # in favour of the current side, against dithering
_OPEN_COST = 0.25  # at most, for a run-in with no stop first
_SAME_SIDE = 0.1  # m


def away_from(points: Floats, centre: Floats, radius: float) -> Floats:
    """The points that are not part of the object."""
    return points[lengths(points - centre) > radius + _OWN_SURFACE]


def bearing_to_dock(pose: Pose, centre: Floats, offset: float) -> float:
    return pose.bearing_to(centre) - math.asin(max(-1.0, min(offset / pose.distance_to(centre), 1.0)))


def berth_reach(footprint: Footprint, radius: float) -> float:
    """From the object's centre, the farthest that an obstacle can matter."""
    return radius + 2 * footprint.turning_radius + _LONGEST_RUN_UP / 2 + _AMPLE_CLEARANCE


@dataclass(frozen=True, eq=False)
class Berth:
    """A round object among the obstacles that were seen, and those that are only suspected."""

    footprint: Footprint
    centre: Floats
    radius: float
    obstacles: Floats
    suspects: Floats
    snags: list[Floats]  # where earlier tries got stuck

    def staging_point(self, routes: CostToGo, current: Floats | None) -> Floats | None:
        """A reachable point from which the body can turn and drive straight up to the object."""
        turning = self.footprint.turning_radius
        staging = self.centre + (self.radius + turning + _RUN_UP) * unit_vectors(_SIDES)
        costs = routes.cost_at(staging)
        staging, costs = staging[np.isfinite(costs)], costs[np.isfinite(costs)]
        room = lengths(staging[:, None] - self.obstacles).min(axis=1, initial=np.inf)
        costs = costs + _NO_TURNING_COST * (room < turning + _LEAST_CLEARANCE)
        costs += np.where(room > self.footprint.radius + _LEAST_CLEARANCE, 0, np.inf)
        costs += self._run_in_costs(staging).min(axis=1)
        for snag in self.snags:
            costs += _TIGHTNESS_COST * (lengths(staging - snag) < self.footprint.radius)
        if current is not None:
            costs -= _STICKINESS * (lengths(staging - current) < _SAME_SIDE)
        return staging[costs.argmin()] if np.isfinite(costs).any() else None

    def is_open_from(self, pose: Pose) -> bool:
        """Whether the body is near, roughly facing it, and has room to spare all the way there."""
        is_near = (
            pose.distance_to(self.centre) < self.radius + self.footprint.turning_radius + _LONGEST_RUN_UP
        )
        is_facing = abs(pose.bearing_to(self.centre)) < _ROUGHLY_FACING
        return is_near and is_facing and bool(self._run_in_costs(pose.position[None])[0, 0] < _OPEN_COST)

    def offset_from(self, pose: Pose) -> float | None:
        """How far left of its centre line the body should meet the object from here; None if it cannot."""
        costs = self._run_in_costs(pose.position[None])[0]
        return float(_OFFSETS[costs.argmin()] * self.footprint.radius) if np.isfinite(costs).any() else None

    def _run_in_costs(self, starts: Floats) -> Floats:
        """For each start and offset, how tight the straight run up to the object is; infinite if it hits."""
        poses = self._run_in_poses(starts)

        def clearance(points: Floats) -> Floats:
            points = points[lengths(points - self.centre) < berth_reach(self.footprint, self.radius)]
            gaps: Floats = self.footprint.clearances(poses, away_from(points, self.centre, self.radius))
            least: Floats = gaps.min(axis=0)
            return least

        seen = clearance(self.obstacles)
        tightness = np.clip(1 - np.minimum(seen, clearance(self.suspects)) / _AMPLE_CLEARANCE, 0, 2)
        costs = _TIGHTNESS_COST * tightness**2 + _OFF_CENTRE_COST * np.abs(_OFFSETS)
        return np.where(seen > _LEAST_CLEARANCE, costs, np.inf)

    def _run_in_poses(self, starts: Floats) -> Floats:
        """The poses at the start, halfway and at the touch, with shape (3, starts, offsets, 3)."""
        footprint, to_centre = self.footprint, self.centre - starts
        distances = lengths(to_centre)[:, None]
        swings = np.arcsin(np.clip(_OFFSETS * footprint.radius / distances, -1, 1))
        headings = np.arctan2(to_centre[:, 1], to_centre[:, 0])[:, None] - swings
        runs = np.array((0.0, 0.5, 1.0))[:, None, None] * (
            distances * np.cos(swings) - footprint.nose - self.radius
        )
        positions = starts[:, None] + runs[..., None] * unit_vectors(headings)
        return np.concatenate((positions, np.broadcast_to(headings, runs.shape)[..., None]), axis=-1)
