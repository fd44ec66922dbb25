"""How far a robot may back when its lidar does not see behind it."""

from collections.abc import Iterable

import numpy as np

from missiontree.geometry import Cloud, Footprint, Pose
from missiontree.geometry.arrays import as_points
from missiontree.geometry.sight_lines import beyond_returns, is_in_field

_STEP = 0.01  # m
_DEPTHS = np.arange(1, 61) * _STEP
_ACROSS = np.linspace(-0.9, 0.9, 9)  # body radii; the edges are left out, to allow for a wavering heading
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
            beyond = beyond_returns(cloud, probes)
            was_seen |= is_in_field(cloud, probes) & (beyond < -_KEEP_OFF)
            is_taken |= np.abs(beyond) < _KEEP_OFF
    is_clear = (was_stood_on | (was_seen & ~is_taken)).all(axis=1)
    return _STEP * (len(_DEPTHS) if is_clear.all() else int(is_clear.argmin()))
