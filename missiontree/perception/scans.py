"""Scans to point clouds: cleaning, undoing the sweep, and splitting into clusters."""

import math
from itertools import pairwise

import numpy as np

from missiontree.geometry import Cloud, Floats, Ints, Mask, Scan, wrap_angle
from missiontree.geometry.arrays import (
    Complexes,
    angles_of,
    as_complex,
    as_points,
    lengths,
    rotated,
    unit_vectors,
)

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
    bumps = (
        np.abs(1 / before + 1 / after - 2 * np.cos(scan.angles[2:] - scan.angles[1:-1]) / middle) * middle**2
    )
    floors = bumps / _MEDIAN_BUMP - _NOISE_GROWTH * middle**2
    is_known = np.isfinite(floors)
    is_near = is_known & (middle < _NEAR)
    floors = np.sort(floors[is_near if np.count_nonzero(is_near) >= _FEWEST_NEAR else is_known])
    return max(float(floors[len(floors) // 2]), _LEAST_NOISE) if len(floors) else _LEAST_NOISE


def valid_beams(scan: Scan, min_range: float = 0.02, max_range: float = 8.0) -> Mask:
    return (scan.ranges >= min_range) & (scan.ranges <= max_range)


def returns_of(ranges: Floats, bearings: Floats) -> Complexes:
    """From the lidar to where each beam ended."""
    returns: Complexes = (ranges + _OFF_ROUND) * np.exp(1j * (bearings + _OFF_ROUND))
    return returns


def to_cloud(scan: Scan, keep: Mask) -> Cloud:
    """The kept beams as points in the lidar's frame."""
    points = as_points(returns_of(scan.ranges[keep], scan.angles[keep]))
    return Cloud(points, np.zeros_like(points), scan.time, noise_floor_of(scan))


def beam_step_of(scan: Scan) -> float:
    """The angle from one beam to the next, which is negative if the lidar turns clockwise."""
    steps = min(len(scan.angles), _BEAMS_SAMPLED) - 1
    if steps < 1:
        return _USUAL_STEP
    first, second, last = (float(scan.angles[at]) for at in (0, 1, steps))
    step = wrap_angle(second - first)
    return step + wrap_angle(last - first - steps * step) / steps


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
    angles = angles_of(np.concatenate((beams[1:], beams[:1])) * beams.conj())
    angles += math.tau * (angles < 0)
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
