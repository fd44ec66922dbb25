"""Which way to head in order to run beside a wall. A `side` is +1 for left and -1 for right."""

import math

import numpy as np

from missiontree.geometry import Floats, Pose, Twist, wrap_angle
from missiontree.geometry.arrays import lengths
from missiontree.geometry.segments import closest_points

_MAX_APPROACH = math.radians(40)
_CONVERGENCE = 0.35  # m along the wall over which an error in distance is closed
_PROBE = 0.12  # m ahead of the axle; looking from there starts each corner in time
_REACH = 1.2  # m beyond the wanted distance, past which a wall is not there to follow
_DEADBAND = math.radians(8)
_BANG_TURN_RATE = 0.7  # rad/s


def bearing_beside(wall_bearing: float, wall_distance: float, wanted_distance: float, side: int) -> float:
    """The bearing to steer for, given the wall's nearest point."""
    closing = math.atan((wall_distance - wanted_distance) / _CONVERGENCE)
    return wrap_angle(wall_bearing - side * (math.pi / 2 - max(-_MAX_APPROACH, min(closing, _MAX_APPROACH))))


def wall_following_bearing(walls: Floats, pose: Pose, side: int, wanted_distance: float) -> float | None:
    """Follow the nearest wall, of rows (start, end), that is ahead or on that side; None if none is."""
    local = pose.advanced(_PROBE).to_local(walls)
    closest = closest_points(np.zeros(2), local[:, 0], local[:, 1])
    distances = lengths(closest)
    usable = (side * closest[:, 1] > -0.5 * distances) & (distances < wanted_distance + _REACH)
    if not usable.any():
        return None
    x, y = closest[np.where(usable, distances, np.inf).argmin()]
    return bearing_beside(math.atan2(y, x), math.hypot(x, y), wanted_distance, side)


def bang_bang(bearing: float, speed: float) -> Twist:
    """One of three fixed commands: veer left, go straight, or veer right."""
    if abs(bearing) <= _DEADBAND:
        return Twist(speed, 0.0)
    return Twist(min(speed / 3, 0.07), math.copysign(_BANG_TURN_RATE, bearing))
