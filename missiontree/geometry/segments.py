"""Distances to line segments, and polygons made of them. Arguments broadcast."""

import numpy as np

from missiontree.geometry.arrays import Floats, Mask, cross, dot, lengths
from missiontree.geometry.pose import Pose

_UNIT_SQUARE = np.array(((-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5), (-0.5, -0.5)))


def closest_fractions(points: Floats, starts: Floats, ends: Floats) -> Floats:
    """How far along each segment, from 0 to 1, it comes closest to the point."""
    along = ends - starts
    return np.minimum(np.maximum(dot(points - starts, along) / (dot(along, along) + 1e-18), 0.0), 1.0)


def closest_points(points: Floats, starts: Floats, ends: Floats) -> Floats:
    return starts + closest_fractions(points, starts, ends)[..., None] * (ends - starts)


def segment_distances(points: Floats, starts: Floats, ends: Floats) -> Floats:
    return lengths(closest_points(points, starts, ends) - points)


def rectangle(centre: Pose, length: float, width: float) -> Floats:
    """A closed outline of five points."""
    return centre.to_world(_UNIT_SQUARE * (length, width))


def inside_polygon(points: Floats, polygon: Floats) -> Mask:
    """Whether each point has an odd number of the polygon's edges on its +x side."""
    starts = polygon - points[..., None, :]
    ends = np.roll(starts, -1, axis=-2)
    rising = ends[..., 1] > 0
    crossings = (rising != (starts[..., 1] > 0)) & ((cross(starts, ends) > 0) == rising)
    inside: Mask = crossings.sum(axis=-1) % 2 == 1
    return inside
