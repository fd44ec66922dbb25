"""Scans to point clouds: cleaning, undoing the sweep, and splitting into clusters."""

import math
from itertools import pairwise

import numpy as np

from missiontree.geometry import Cloud, Floats, Ints, Mask, Scan
from missiontree.geometry.arrays import as_complex, lengths, rotated, unit_vectors

# Whole millimetres would fall exactly on round limits and cell edges, where a processor's last digit decides.
_OFF_ROUND = math.pi * 1e-9  # m or rad
_SMALLEST_GAP = 0.06  # m
_USUAL_STEP, _BEAMS_SAMPLED = math.radians(1), 61  # the spacing of beams that all else is sized for
_GAP_PER_METRE = 0.055  # three beams at 1 degree, or one on a wall met at 70 degrees
_LEAST_NOISE, _NOISE_GROWTH = 0.001, 0.0015  # m, and m for each m² of range: a Neato's at its best
_NEAR, _FEWEST_NEAR = 1.6, 25  # m; how many returns within it the noise floor can be told from
_MEDIAN_BUMP = 0.6745 * math.sqrt(6)  # of a second difference of normal errors, in standard deviations


def range_noise(ranges: Floats, floor: float) -> Floats:
    """The standard deviation to expect of a triangulating lidar's range, in metres."""
    return floor + _NOISE_GROWTH * ranges**2


def noise_floor_of(scan: Scan) -> float:
    """The part of the range noise that even near returns have, from how each differs from its neighbours."""
    ranges = np.where(valid_beams(scan), scan.ranges, np.nan)
    before, middle, after = ranges[:-2], ranges[1:-1], ranges[2:]
    # Along a straight wall this is zero, whatever its slant.
    bumps = np.abs(1 / before + 1 / after - 2 * np.cos(np.diff(scan.angles[1:])) / middle) * middle**2
    floors = bumps / _MEDIAN_BUMP - _NOISE_GROWTH * middle**2
    is_known = np.isfinite(floors)
    is_near = is_known & (middle < _NEAR)
    floors = np.sort(floors[is_near if np.count_nonzero(is_near) >= _FEWEST_NEAR else is_known])
    return max(float(floors[len(floors) // 2]), _LEAST_NOISE) if len(floors) else _LEAST_NOISE


def valid_beams(scan: Scan, min_range: float = 0.02, max_range: float = 8.0) -> Mask:
    return (scan.ranges >= min_range) & (scan.ranges <= max_range)


def to_cloud(
    scan: Scan, keep: Mask, lidar_poses: Floats | None = None, noise_floor: float | None = None
) -> Cloud:
    """The kept beams as points.

    `lidar_poses` has a row (x, y, theta) for each beam, at that beam's moment, which undoes the smear of
    a sweep made on the move. Without it the points are in the lidar's frame. Without a
    `noise_floor`, this scan's own is taken.
    """
    poses = np.zeros((int(keep.sum()), 3)) if lidar_poses is None else lidar_poses[keep]
    offsets = (scan.ranges[keep, None] + _OFF_ROUND) * unit_vectors(
        scan.angles[keep] + _OFF_ROUND + poses[:, 2]
    )
    return Cloud(poses[:, :2] + offsets, poses[:, :2], scan.time, noise_floor or noise_floor_of(scan))


def beam_step_of(scan: Scan) -> float:
    """The angle from one beam to the next, which is negative if the lidar turns clockwise."""
    steps = (np.diff(scan.angles[:_BEAMS_SAMPLED]) + math.pi) % math.tau - math.pi
    return float(steps.mean()) if len(steps) else _USUAL_STEP


def thin_out(scan: Scan) -> Scan:
    """About one beam for each degree. In each group it takes the middle one, or one that is much nearer."""
    size = round(_USUAL_STEP / (abs(beam_step_of(scan)) or _USUAL_STEP))
    if size <= 1 or len(scan.ranges) < size:
        return scan
    groups = np.where(valid_beams(scan), scan.ranges, np.inf)[: len(scan.ranges) // size * size]
    groups = groups.reshape(-1, size)
    is_hidden = groups.min(axis=1) < groups[:, size // 2] - _SMALLEST_GAP
    chosen = size * np.arange(len(groups)) + np.where(is_hidden, groups.argmin(axis=1), size // 2)
    return Scan(scan.angles[chosen], scan.ranges[chosen], scan.time, scan.duration)


def angles_to_next(cloud: Cloud) -> Floats:
    """From each returned beam round to the next. It is wide where the beams between were lost.

    Across a sector where the lidar sends no beams it is 0.
    """
    beams = as_complex(cloud.points) - as_complex(cloud.origins)
    angles: Floats = np.angle(np.concatenate((beams[1:], beams[:1])) * beams.conj()) % math.tau
    for first, width in cloud.blind_sectors:
        angles[(first + width / 2 - np.angle(beams)) % math.tau < angles] = 0.0
    return angles


def level_scan(scan: Scan, uphill: Floats) -> tuple[Scan, Floats]:
    """A scan from a tilted body as seen from above, and how far each return lies above the lidar.

    `uphill` points up the slope in the lidar's frame, and its length is the sine of the slope.
    """
    beams = unit_vectors(scan.angles)
    rise = beams @ uphill
    shrink = uphill / (1 + math.sqrt(max(1 - float(uphill @ uphill), 0.0)))
    flat = beams - rise[:, None] * shrink
    # Foreshortening also swings the body's own x axis, which the heading is measured from.
    nose = np.array((1.0, 0.0)) - uphill[0] * shrink
    flat = rotated(flat, -math.atan2(nose[1], nose[0]))
    level = Scan(np.arctan2(flat[:, 1], flat[:, 0]), scan.ranges * lengths(flat), scan.time, scan.duration)
    return level, scan.ranges * rise


def split_clusters(cloud: Cloud, min_points: int = 3) -> list[Ints]:
    """Indices of each run of neighbouring points, in beam order. A run may pass through angle zero."""
    if len(cloud) < min_points:
        return []
    points = as_complex(cloud.points)
    ranges = cloud.ranges
    previous = np.arange(-1, len(cloud) - 1)
    allowed = _SMALLEST_GAP + _GAP_PER_METRE * max(cloud.beam_step / _USUAL_STEP, 1) * np.minimum(
        ranges, ranges[previous]
    )
    # A closed room has no gap, and its farthest point is a corner.
    starts = (np.abs(points - points[previous]) > allowed).nonzero()[0].tolist() or [int(ranges.argmax())]
    order = np.arange(2 * len(cloud)) % len(cloud)
    bounds = pairwise([*starts, starts[0] + len(cloud)])
    return [order[start:end] for start, end in bounds if end - start >= min_points]
