"""How well a map agrees with the scans that it was made from, and the likely reason if it does not."""

from itertools import pairwise

import numpy as np
from scipy import ndimage

from missiontree.formats.logs import LoggedScan
from missiontree.geometry import Floats, Map, Mask, Pose
from missiontree.geometry.arrays import lengths
from missiontree.geometry.pose import step_between

GOOD_AGREEMENT = 0.75  # clutter and people cost a good map up to a fifth; a scramble gets about half
_ON_A_WALL = 0.1  # m
_JUDGED_RANGE = 6.0  # m; farther off, a small error of heading misses any wall
_JUDGED_SCANS, _JUDGED_BEAMS = 400, 90
_SHORT_OF_THE_END = 0.25  # of a beam, over which it may graze the wall that it ends on
_FEW_RETURNS = 40
_LONG_STRIDE, _SHARP_TURN = 1.5, 0.9  # m and rad between scans
_LARGE_CORRECTION = 0.3  # of the motion


def agreement(floor_plan: Map, scans: list[LoggedScan], poses: list[Pose]) -> float:
    """The share of the beams that end on a wall and pass through none, in a sample of them."""
    sample = list(zip(scans, poses, strict=True))[:: 1 + len(scans) // _JUDGED_SCANS]
    clouds = [
        (scan.points[:: 1 + len(scan.points) // _JUDGED_BEAMS], scan.origin, pose) for scan, pose in sample
    ]
    ends = np.concatenate([pose.to_world(points) for points, _, pose in clouds])
    beams = ends - np.concatenate(
        [np.tile(pose.to_world(origin), (len(points), 1)) for points, origin, pose in clouds]
    )
    is_judged = (lengths(beams) < _JUDGED_RANGE) & (lengths(beams) > 0)
    ends, beams, grid = floor_plan.frame.to_local(ends[is_judged]), beams[is_judged], floor_plan.grid
    way = ends[:, None] - np.linspace(_SHORT_OF_THE_END, 1, 120)[:, None] * beams[:, None]
    is_clear = ~floor_plan.occupied.reshape(-1)[grid.flat_indices(way)].any(axis=1)
    return float((is_on_a_wall(floor_plan, ends) & is_clear).sum() / max(len(ends), 1))


def is_on_a_wall(floor_plan: Map, points: Floats) -> Mask:
    """For points in the grid's own frame. However coarse the map, the cells beside a wall count."""
    width = 2 * max(round(_ON_A_WALL / floor_plan.grid.resolution), 1) + 1
    near_walls: Mask = ndimage.maximum_filter(floor_plan.occupied, width)
    return near_walls.reshape(-1)[floor_plan.grid.flat_indices(points)]


def likely_cause(scans: list[LoggedScan], poses: list[Pose], were_trusted: bool) -> str:
    if were_trusted:
        return "The log's poses seem to drift. Leave out --trust-poses."
    logged, matched = _steps([scan.pose for scan in scans]), _steps(poses)
    if np.median([len(scan.points) for scan in scans]) < _FEW_RETURNS:
        return "The scans have few returns. The walls may be glass, dark or out of range."
    if not logged.any():
        return "The odometry never moves. Choose another with --odom."
    if lengths(logged[:, :2]).max() > 2 * _LONG_STRIDE or (np.abs(logged[:, 2]) > _SHARP_TURN).mean() > 0.05:
        return "The robot moves too far between some scans. Record more of them, or drive more slowly."
    if np.abs(matched - logged).sum() > _LARGE_CORRECTION * np.abs(logged).sum():
        return (
            "The odometry and the scans disagree about the motion. Check the wheel base, the direction in "
            "which the laser faces and spins, and the clocks."
        )
    return "Things may have moved, or a loop was not closed. Drive a few metres past where each loop began."


def _steps(poses: list[Pose]) -> Floats:
    return np.array([step_between(*pair) for pair in pairwise(poses)]).reshape(-1, 3)
