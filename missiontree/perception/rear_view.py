"""How far a robot may back when its lidar does not see behind it."""

import math
from collections.abc import Iterable

import numpy as np

from missiontree.geometry import Cloud, Floats, Footprint, Mask, Pose
from missiontree.geometry.arrays import as_complex, as_points

_STEP = 0.01  # m
_DEPTHS = np.arange(1, 61) * _STEP
_ACROSS = np.linspace(-0.9, 0.9, 9)  # body radii; the edges are left out, to allow for a wavering heading
_SAME_BEARING = math.radians(6)  # a return this near a point's bearing may be of a surface in front of it
_KEEP_OFF = 0.03  # m from a surface


def known_room_behind(pose: Pose, footprint: Footprint, views: Iterable[tuple[Pose, Cloud]]) -> float:
    """The floor is known to be clear where the body has stood, and where an earlier scan looked across it.

    Each view is a scan with the robot's pose at that time. No more than 0.6 m is ever promised.
    """
    tail = footprint.radius * (-np.sqrt(1 - _ACROSS**2) + 1j * _ACROSS)
    probes = pose.to_world(as_points(tail - _DEPTHS[:, None]))
    was_stood_on = np.zeros(probes.shape[:2], dtype=bool)
    was_seen, is_taken = was_stood_on.copy(), was_stood_on.copy()
    for place, cloud in views:
        was_stood_on |= footprint.gaps(place.to_local(probes)) < 0
        if len(cloud):
            beyond = _beyond_returns(cloud, probes)
            was_seen |= _is_in_field(cloud, probes) & (beyond < -_KEEP_OFF)
            is_taken |= np.abs(beyond) < _KEEP_OFF
    is_clear = (was_stood_on | (was_seen & ~is_taken)).all(axis=1)
    return _STEP * (len(_DEPTHS) if is_clear.all() else int(is_clear.argmin()))


def _from_lidar(cloud: Cloud, points: Floats) -> np.ndarray:
    offsets: np.ndarray = as_complex(points - cloud.origins[len(cloud) // 2])
    return offsets


def _is_in_field(cloud: Cloud, points: Floats) -> Mask:
    bearings = np.angle(_from_lidar(cloud, points))
    is_in_field = np.ones(bearings.shape, dtype=bool)
    for first, width in cloud.blind_sectors:
        is_in_field &= (bearings - first) % math.tau > width
    return is_in_field


def _beyond_returns(cloud: Cloud, points: Floats) -> Floats:
    """How far each point lies past the returns on either side of its bearing; minus infinity with none."""
    returns, offsets = _from_lidar(cloud, cloud.points), _from_lidar(cloud, points)
    returns = returns[np.argsort(np.angle(returns))]
    after = np.angle(returns).searchsorted(np.angle(offsets))
    neighbours = returns.take(np.stack((after - 1, after)), mode="wrap")
    is_beside = np.abs(np.angle(neighbours * offsets.conj())) < _SAME_BEARING
    beyond: Floats = np.abs(offsets) - np.where(is_beside, np.abs(neighbours), np.inf).min(axis=0)
    return beyond
