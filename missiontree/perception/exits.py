"""Telling the way out of a building from a doorway, a long sight line or a run of lost beams."""

import cmath
import math

import numpy as np

from missiontree.geometry import Floats
from missiontree.geometry.arrays import as_complex

_WIDEST_DOOR = 2.2  # m
_OPEN_SECTOR = math.radians(100)
_BEYOND = 0.25  # m past the door's line; nearer returns are the wall that it is in


def way_out(points: Floats) -> float | None:
    """The bearing out through the doorway that the robot stands in; None unless it leads outside.

    `points` are several scans' worth, in the robot's frame. There must be a wall on each hand, so a blind
    lidar or the middle of a hall is no exit. Past them, nothing may be seen ahead and to one whole side; the
    other side may hold a wing of the building.
    """
    local = as_complex(points)
    near = local[np.abs(local) < _WIDEST_DOOR]
    if len(near) < 2:
        return None
    first = complex(near[np.abs(near).argmin()])
    opposite = near[(near * first.conjugate()).real < -0.95 * np.abs(near) * abs(first)]
    if not len(opposite):
        return None
    second = complex(opposite[np.abs(opposite).argmin()])
    width = abs(second - first)
    outward = 1j * (second - first) / width
    outward = outward if outward.real > 0 else -outward
    seen = (local - (first + second) / 2) * outward.conjugate()
    beyond = seen[seen.real > _BEYOND]
    if width > _WIDEST_DOOR or outward.real < 0.5 or (np.abs(beyond.imag) < width / 2 + 0.2).any():
        return None
    bearings = np.angle(beyond)
    open_left = math.pi / 2 - bearings.max(initial=-math.pi)
    open_right = bearings.min(initial=math.pi) + math.pi / 2
    return cmath.phase(outward) if max(open_left, open_right) > _OPEN_SECTOR else None


def has_wide_gap(ranges: Floats) -> bool:
    """A quick first test on one scan: whether a quarter of it in a row gave no return."""
    returned = np.isfinite(ranges).nonzero()[0]
    if not len(returned):
        return False
    widest = (returned[1:] - returned[:-1]).max(initial=returned[0] + len(ranges) - returned[-1])
    return bool(widest > len(ranges) / 4)
