"""Thinning a grid route to a few waypoints that can see each other."""

import math
from itertools import pairwise

import numpy as np

from missiontree.geometry import Floats, Grid, Ints
from missiontree.geometry.arrays import as_complex, lengths

_SLACK, _CELLS_OF_SLACK = 1.03, 1.0  # how much more a straight leg may cost than the stretch that it replaces
_HAIR = 1e-6  # of a cell; a line through a cell's very corner counts as touching it


def line_cost(grid: Grid, costs: Floats, start: Floats, end: Floats) -> float:
    """The exact cost of the straight line; infinite if it touches a barred cell."""
    first, along = (start - grid.origin) / grid.resolution, (end - start) / grid.resolution
    if not along.any():
        return 0.0
    crossings = [
        (np.arange(math.ceil(min(a, a + d)), max(a, a + d)) - a) / d
        for a, d in zip(first, along, strict=True)
        if d
    ]
    times = np.sort(np.concatenate(([0.0, 1.0], *crossings)))
    middles = start + ((times[1:] + times[:-1]) / 2)[:, None] * (end - start)
    aside = (end - start)[::-1] * (_HAIR, -_HAIR) / math.hypot(*along)
    met = costs.reshape(-1)[grid.flat_indices(np.stack((middles + aside, middles - aside)))].max(axis=0)
    return float(met @ np.diff(times)) * math.dist(start, end) if np.isfinite(met).all() else math.inf


def smooth(grid: Grid, costs: Floats, route: Floats) -> Floats:
    """Replace each stretch by a straight leg where that is clear and no dearer, so clearance is kept."""
    rates = costs.reshape(-1)[grid.flat_indices(route)]
    totals: list[float] = np.concatenate(
        ([0.0], np.cumsum(lengths(np.diff(route, axis=0)) * (rates[1:] + rates[:-1]) / 2))
    ).tolist()

    def can_skip(first: int, last: int) -> bool:
        allowed = _SLACK * (totals[last] - totals[first]) + _CELLS_OF_SLACK * grid.resolution
        return line_cost(grid, costs, route[first], route[last]) <= allowed < math.inf

    kept, end = [0], len(route) - 1
    while (here := kept[-1]) < end:
        good, bad = here + 1, end + 1
        while bad - good > 1:
            # Gallop outwards until a leg fails, and then halve.
            trial = min(here + 3 * (good - here), end) if bad > end else (good + bad) // 2
            good, bad = (trial, bad) if can_skip(here, trial) else (good, trial)
        kept.append(good)
    for end, beside, beyond in ((0, 1, 2), (-1, -2, -3)):
        # A stub from an end to the middle of its cell would only make the robot twitch.
        is_stub = len(kept) > 2 and math.dist(route[kept[end]], route[kept[beside]]) < 1.5 * grid.resolution
        if is_stub and math.isfinite(line_cost(grid, costs, route[kept[end]], route[kept[beyond]])):
            del kept[beside]
    return route[kept]


def smooth_between(grid: Grid, costs: Floats, route: Floats, pins: Ints) -> Floats:
    """The same, but it still passes through the points with these indices."""
    ends = [0, *pins.tolist(), len(route) - 1]
    pieces = [smooth(grid, costs, route[first : last + 1])[1:] for first, last in pairwise(ends)]
    route = np.vstack((route[:1], *pieces))
    if not len(pins):
        return route
    route = route[np.append(True, lengths(np.diff(route, axis=0)) > _HAIR * grid.resolution)]
    legs = as_complex(np.diff(route, axis=0))
    bends: Floats = route[np.concatenate(([True], np.abs(np.angle(legs[1:] / legs[:-1])) > _HAIR, [True]))]
    return bends
