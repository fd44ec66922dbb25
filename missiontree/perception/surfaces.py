"""A scan as small patches of surface, for other scans to be matched to.

Each row is a patch's x and y, the two parts of its normal, and its noise.
"""

import math

import numpy as np
import scipy

from missiontree.geometry import Cloud, Floats
from missiontree.geometry.arrays import angles_of, as_complex, as_points, expand_runs

_NEIGHBOURS = 2  # on each side, for a point's normal
_WIDEST_GAP, _STRAIGHT = 2.0, 0.02  # m between a far wall's returns, and off its line
_FILL = 0.1  # m between the patches that fill such a gap
_LONE, _LONE_RANGE, _LONE_NOISE = 0.15, 2.0, 0.06  # m


def flat_patches(points: Floats, noise: Floats) -> Floats:
    """For the points whose neighbours lie on one short line."""
    if len(points) <= 2 * _NEIGHBOURS:
        return np.empty((0, 5))
    places = as_complex(points)
    patches = places.take(
        np.arange(-_NEIGHBOURS, _NEIGHBOURS + 1)[:, None] + np.arange(len(places)), mode="wrap"
    )
    centres = patches.sum(axis=0) / len(patches)
    spread = patches - centres
    normals = np.exp(1j * (angles_of((spread * spread).sum(axis=0)) / 2 + math.pi / 2))
    thickness = np.abs((spread * normals.conj()).real).max(axis=0)
    widest_step = np.abs(patches[1:] - patches[:-1]).max(axis=0)
    # A post or a corner still pins the pose down, but less surely, and not at its patch's middle.
    is_bent = thickness > 0.002 + 2 * noise
    usable = (thickness < 0.018 + 2 * noise) & (widest_step < 0.06 + 8 * noise)
    rows = (
        as_points(np.where(is_bent, places, centres)),
        as_points(normals),
        (noise + is_bent * thickness)[:, None],
    )
    return np.concatenate(rows, axis=1).compress(usable, axis=0)


def sparse_patches(cloud: Cloud, noise: Floats) -> Floats:
    """Also for what a precise laser sees from so far, or so obliquely, that its returns lie apart.

    In a hall there may be nothing else.
    """
    walls = np.concatenate((flat_patches(cloud.points, noise), _far_walls(cloud.points, noise)))
    is_lone = cloud.ranges > _LONE_RANGE
    if len(walls):
        is_lone &= np.isinf(
            scipy.spatial.KDTree(walls[:, :2]).query(cloud.points, distance_upper_bound=_LONE)[0]
        )
    # Of a post or a chair leg only the range is sure, so its patch faces the laser.
    normals = (cloud.points - cloud.origins)[is_lone] / cloud.ranges[is_lone, None]
    posts = np.column_stack((cloud.points[is_lone], normals, np.full(len(normals), _LONE_NOISE)))
    return np.concatenate((walls, posts))


def _far_walls(points: Floats, noise: Floats) -> Floats:
    """Fills the gap between two returns that are in line with the return on each side."""
    places = as_complex(points)
    before, first, second, after = (np.roll(places, shift) for shift in (1, 0, -1, -2))
    gaps, spans = np.abs(second - first), np.abs(after - before)
    normals = 1j * (after - before) / np.maximum(spans, 1e-9)
    bends = np.maximum(*(np.abs(((each - before) * normals.conj()).real) for each in (first, second)))
    is_wall = (gaps > 0.06 + 4 * noise) & (gaps < _WIDEST_GAP) & (bends < _STRAIGHT + noise)
    counts = np.where(is_wall & (spans > 1.5 * gaps), np.ceil(gaps / _FILL), 0).astype(int)
    walls, steps = expand_runs(counts)
    shares = (steps + 0.5) / counts[walls]
    filled = first[walls] + shares * (second - first)[walls]
    return np.column_stack((as_points(filled), as_points(normals[walls]), (noise + bends)[walls]))
