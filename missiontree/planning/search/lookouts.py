"""Where to go next in order to see more: a frontier of the map, or a place that may hide something."""

import numpy as np
import scipy

from missiontree.geometry import Floats, Ints, Mask
from missiontree.geometry.arrays import lengths
from missiontree.planning.maps.costmap import Window
from missiontree.planning.search.survey import Survey

_FRONTIER_VISITED = 2.7  # body radii from the trail; what is still unseen that near cannot be seen
_LOOKOUT_VISITED = 1.8  # body radii; from nearer the trail than this, a lookout shows nothing new
_IN_PLAIN_VIEW = 0.9  # m from the trail, within which even a noisy lidar tells a small thing's shape
_FROM_OBSTACLES = 0.2  # m; keeps out the far side of a wall, which shows through its dark patches
_VANTAGE = (0.17, 0.3)  # m beyond the turning radius, between which a thing is looked at
_SIGHT_SHARES, _CLEAR_SIGHT = np.array((0.5, 0.75)), 0.1  # of the way from the thing; m of room there
_SHADOW_REACH, _NOOK_REACH = 5, 9  # cells across the square round a lookout that it looks into
_WORTH_OF_A_CELL, _MOST_CELLS = 0.3, 4  # m of route that each hidden cell in that square is worth
_WORTH_OF_DISTANCE = 3.0  # m of route for each metre from the trail, once nothing is hidden
_STICKINESS, _STICKY_WITHIN = 1.0, 0.8  # m of route in favour of the current lookout, against dithering; m


def choose_frontier(survey: Survey) -> Ints | None:
    """The cheapest cell at the edge of the unseen, if one can be reached."""
    window, footprint = survey.window, survey.costmap.footprint
    unseen = ~window.seen & (window.room > footprint.turning_radius)
    # Eroding drops the thin wedges that lost beams leave unknown.
    edges = scipy.ndimage.minimum_filter(unseen, 2) & scipy.ndimage.maximum_filter(window.seen, 5)
    is_new = window.from_trail > _FRONTIER_VISITED * footprint.radius
    return _cheapest(np.where(edges & is_new, survey.field.totals, np.inf))


def choose_vantage(survey: Survey, thing: Floats, current: Floats | None) -> Ints | None:
    """The cheapest cell that is near a small thing, and has a clear view of it."""
    window, footprint = survey.window, survey.costmap.footprint
    near, patch = window.grid.around(thing, footprint.turning_radius + _VANTAGE[1])
    centres = patch.centres()
    spare = lengths(centres - thing) - footprint.turning_radius
    sight_lines = thing + _SIGHT_SHARES[:, None, None, None] * (centres - thing)
    is_in_view = (window.room.reshape(-1)[window.grid.flat_indices(sight_lines)] > _CLEAR_SIGHT).all(axis=0)
    is_elsewhere = lengths(centres - survey.pose.position) > footprint.radius
    totals = np.full(window.grid.shape, np.inf)
    is_good = (spare > _VANTAGE[0]) & (spare < _VANTAGE[1]) & is_in_view & is_elsewhere
    totals[near] = np.where(is_good, survey.field.totals[near], np.inf)
    if current is not None:
        totals[near] -= _STICKINESS / 2 * (lengths(centres - current) < footprint.radius)
    return _cheapest(totals)


def choose_lookout(survey: Survey, in_bounds: Mask, current: Floats | None) -> Ints | None:
    """The cheapest cell beside an unseen area; with none left, one far from where the robot has been."""
    window, footprint = survey.window, survey.costmap.footprint
    candidates = in_bounds & window.seen & (window.room > footprint.turning_radius)
    candidates &= np.isfinite(survey.field.totals) & (window.from_trail > _LOOKOUT_VISITED * footprint.radius)
    for hiding, reach in ((_open_shadows, _SHADOW_REACH), (_nooks, _NOOK_REACH)):
        nearby = scipy.ndimage.uniform_filter((hiding(window) & in_bounds).astype(float), reach) * reach**2
        if (lookouts := candidates & (nearby > 0.5)).any():
            reward = _WORTH_OF_A_CELL * np.minimum(nearby, _MOST_CELLS)
            break
    else:
        lookouts, reward = (
            candidates & (window.from_trail > _IN_PLAIN_VIEW),
            _WORTH_OF_DISTANCE * window.from_trail,
        )
    if current is not None:
        nearness = 1 - lengths(window.grid.centres() - current) / _STICKY_WITHIN
        reward = reward + _STICKINESS * np.maximum(nearness, 0)
    return _cheapest(np.where(lookouts, survey.field.totals - reward, np.inf))


def _cheapest(totals: Floats) -> Ints | None:
    return np.array(np.unravel_index(totals.argmin(), totals.shape)) if np.isfinite(totals).any() else None


def _open_shadows(window: Window) -> Mask:
    """The edges of wide unseen areas."""
    clear = window.room > _FROM_OBSTACLES
    edges: Mask = ~window.seen & clear & scipy.ndimage.maximum_filter(window.seen & clear, 3)
    wide: Mask = scipy.ndimage.maximum_filter(scipy.ndimage.minimum_filter(~window.seen, 2), 2, origin=-1)
    return edges & wide


def _nooks(window: Window) -> Mask:
    """The edges of narrow unseen areas that lie between seen ones, and so are not beyond an outer wall."""
    between = np.zeros_like(window.seen)
    for axis in (0, 1):
        counts = window.seen.cumsum(axis=axis)
        between |= (counts > 0) & (counts < counts.max(axis=axis, keepdims=True))
    clear = window.room > _FROM_OBSTACLES * 0.7
    edges: Mask = ~window.seen & between & clear & scipy.ndimage.maximum_filter(window.seen & clear, 3)
    return edges
