"""How well a map agrees with the scans that it was made from, and the likely reason if it does not."""

from itertools import pairwise

import numpy as np
from scipy import ndimage

from missiontree.formats.logs import LoggedScan
from missiontree.geometry import Floats, Map, Pose, wrap_angle
from missiontree.geometry.arrays import lengths

GOOD_AGREEMENT = 0.85
_ON_A_WALL = 0.1  # m
_JUDGED_RANGE = 6.0  # m; farther off, a small error of heading misses any wall
_FEW_RETURNS = 40
_LONG_STRIDE, _SHARP_TURN = 1.5, 0.9  # m and rad between scans
_LARGE_CORRECTION = 0.3  # of the motion


def agreement(floor_plan: Map, scans: list[LoggedScan], poses: list[Pose]) -> float:
    """The share of the returns that land on a wall. Where scans disagree, each rubs out the other's walls."""
    sample = list(zip(scans, poses, strict=True))[:: 1 + len(scans) // 2000]
    points = np.concatenate(
        [pose.to_world(scan.points[lengths(scan.points) < _JUDGED_RANGE]) for scan, pose in sample]
    )
    cells = floor_plan.grid.flat_indices(floor_plan.frame.to_local(points))
    width = 2 * max(round(_ON_A_WALL / floor_plan.grid.resolution), 1) + 1
    near_walls = ndimage.maximum_filter(floor_plan.occupied, width)
    return float(near_walls.reshape(-1)[cells].sum() / max(len(points), 1))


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
    steps = (first.inverse().compose(second) for first, second in pairwise(poses))
    return np.array([(step.x, step.y, wrap_angle(step.theta)) for step in steps]).reshape(-1, 3)
