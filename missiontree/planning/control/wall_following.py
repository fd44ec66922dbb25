"""Which way to head in order to run beside a wall. A `side` is +1 for left and -1 for right."""

import math

from missiontree.geometry import Twist, wrap_angle

_MAX_APPROACH = math.radians(40)
_CONVERGENCE = 0.35  # m along the wall over which an error in distance is closed
_DEADBAND = math.radians(8)
_BANG_TURN_RATE = 0.7  # rad/s


def bearing_beside(wall_bearing: float, wall_distance: float, wanted_distance: float, side: int) -> float:
    """The bearing to steer for, given the wall's nearest point."""
    closing = math.atan((wall_distance - wanted_distance) / _CONVERGENCE)
    return wrap_angle(wall_bearing - side * (math.pi / 2 - max(-_MAX_APPROACH, min(closing, _MAX_APPROACH))))


def bang_bang(bearing: float, speed: float) -> Twist:
    """One of three fixed commands: veer left, go straight, or veer right."""
    if abs(bearing) <= _DEADBAND:
        return Twist(speed, 0.0)
    return Twist(min(speed / 3, 0.07), math.copysign(_BANG_TURN_RATE, bearing))
