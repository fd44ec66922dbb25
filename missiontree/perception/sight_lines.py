"""What a scan says of a place: that its beams passed it, ended there, or never came that way."""

import math

import numpy as np

from missiontree.geometry import Cloud, Floats, Mask
from missiontree.geometry.arrays import Complexes, as_complex

_SAME_BEARING = math.radians(6.1)  # a return this near a point's bearing may be of a surface in front of it


def from_lidar(cloud: Cloud, points: Floats) -> Complexes:
    offsets: Complexes = as_complex(points - cloud.origins[len(cloud) // 2])
    return offsets


def is_in_field(cloud: Cloud, points: Floats) -> Mask:
    bearings = np.angle(from_lidar(cloud, points))
    is_seen = np.ones(bearings.shape, dtype=bool)
    for first, width in cloud.blind_sectors:
        is_seen &= (bearings - first) % math.tau > width
    return is_seen


def beyond_returns(cloud: Cloud, points: Floats, within: float = _SAME_BEARING) -> Floats:
    """How far each point lies past the returns on either side of its bearing; minus infinity with none."""
    returns, offsets = from_lidar(cloud, cloud.points), from_lidar(cloud, points)
    returns = returns[np.argsort(np.angle(returns))]
    after = np.angle(returns).searchsorted(np.angle(offsets))
    neighbours = returns.take(np.stack((after - 1, after)), mode="wrap")
    is_beside = np.abs(np.angle(neighbours * offsets.conj())) < within
    beyond: Floats = np.abs(offsets) - np.where(is_beside, np.abs(neighbours), np.inf).min(axis=0)
    return beyond
