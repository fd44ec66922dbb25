"""Passing a neck that the body only just fits. A square nose must meet it straight on, and not on a curve."""

import numpy as np

from missiontree.geometry import Floats
from missiontree.geometry.arrays import Complexes, as_complex, as_points

_TIGHT = 0.06  # m on each side of the body
_SWINGS = np.exp(1j * np.radians(np.arange(-45, 46, 3)))  # from the route's heading
# In body radii:
_LOOKED_AT = 8  # of the stretch's points
_NEARBY = 3.0
_RUN_IN, _RUN_OUT = 3.0, 1.2  # the straight part, before and after the neck
_SWEPT = (-1.2, 1.0)  # the part of it along which the width is measured
_PASSED = 0.3


def straighten(stretch: Floats, radius: float, obstacles: Floats, suspects: Floats) -> Floats:
    """The stretch, which starts at the robot, with a straight line down the middle of its first neck."""
    points, seen = as_complex(stretch), as_complex(obstacles)
    if len(points) <= _LOOKED_AT // 2 or not len(seen):
        return stretch
    walls = np.concatenate((seen, as_complex(suspects)))
    looked_at = points[:-2][:_LOOKED_AT]
    room = np.abs(looked_at[:, None] - walls).min(axis=1)
    if room[tightest := int(room.argmin())] > radius + _TIGHT:
        return stretch
    chord = points[tightest + 1] - points[max(tightest - 1, 0)]
    for sides in (walls, seen):  # the suspects are given room too, if there is enough
        middle, heading, width = _widest_line(sides, points[tightest], chord / (abs(chord) + 1e-9), radius)
        if width > 2 * radius:
            break
    along = ((points - middle) * heading.conjugate()).real / radius
    if not 0 < width / 2 - radius < _TIGHT or along[0] > _PASSED:
        return stretch
    is_before = np.arange(len(points)) < tightest
    before, after = points[is_before & (along < -_RUN_IN)], points[~is_before & (along > 1.5 * _RUN_OUT)]
    line = middle + heading * radius * np.array((max(along[0], -_RUN_IN), _RUN_OUT))
    return as_points(np.concatenate((before, line, after if len(after) else points[-1:])))


def _widest_line(
    walls: Complexes, near: complex, heading: complex, radius: float
) -> tuple[complex, complex, float]:
    """A point on it, its heading, and its width, which is 0 if it is open on one side."""
    headings = heading * _SWINGS
    local = (walls[np.abs(walls - near) < _NEARBY * radius] - near) * headings[:, None].conj()
    is_swept = (local.real > _SWEPT[0] * radius) & (local.real < _SWEPT[1] * radius)
    left = np.where(is_swept & (local.imag > 0), local.imag, np.inf).min(axis=1, initial=np.inf)
    right = np.where(is_swept & (local.imag <= 0), local.imag, -np.inf).max(axis=1, initial=-np.inf)
    widths = left - right
    if not np.isfinite(widths).all():
        return near, heading, 0.0
    best = int(widths.argmax())
    return near + 0.5j * (left[best] + right[best]) * headings[best], headings[best], float(widths[best])
