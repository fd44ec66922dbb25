"""Where to go next in order to see something that is hidden."""

import numpy as np
from scipy import ndimage

from missiontree.geometry import Floats, Mask
from missiontree.geometry.arrays import lengths
from missiontree.planning.costmap import Costmap
from missiontree.planning.search.cost_to_go import CostToGo

_FROM_OBSTACLES = 0.2  # m; keeps out the far side of a wall, which shows through its dark patches
_VISITED = 0.3  # m around a place that the robot has stood
_STICKINESS = 1.0  # m of cost in favour of the current lookout, against dithering


def choose_lookout(
    costmap: Costmap, routes: CostToGo, allowed: Mask, visited: Floats, current: Floats | None
) -> Floats | None:
    """The cheapest place at the edge of an unseen area; with none left, a place not yet visited."""
    resolution = costmap.grid.resolution
    trail = np.zeros(costmap.grid.shape, dtype=bool)
    trail.reshape(-1)[costmap.grid.flat_indices(visited)] = True
    from_trail = ndimage.distance_transform_edt(~trail) * resolution
    roomy = costmap.sure_room > costmap.footprint.turning_radius
    candidates = allowed & roomy & ~costmap.unknown & np.isfinite(routes.totals) & (from_trail > _VISITED)
    if not candidates.any():
        return None

    reward = 3 * from_trail
    for hiding, reach in ((_open_shadows, 9), (_nooks, 19)):
        nearby = ndimage.uniform_filter((hiding(costmap) & allowed).astype(float), reach) * reach**2
        if (lookouts := candidates & (nearby > 0.5)).any():
            candidates, reward = lookouts, 0.075 * np.minimum(nearby, 16)
            break
    if current is not None:
        reward = reward + _STICKINESS * np.clip(1 - lengths(costmap.centres - current) / 0.8, 0, None)
    best = np.where(candidates, routes.totals - reward, np.inf).argmin()
    lookout: Floats = costmap.centres.reshape(-1, 2)[best]
    return lookout


def _open_shadows(costmap: Costmap) -> Mask:
    """The edges of wide unseen areas. Eroding drops the thin wedges that lost beams leave unknown."""
    clear = costmap.room > _FROM_OBSTACLES
    edges: Mask = (
        ndimage.minimum_filter(costmap.unknown, 4)
        & clear
        & ndimage.maximum_filter(~costmap.unknown & clear, 7)
    )
    return edges


def _nooks(costmap: Costmap) -> Mask:
    """The edges of narrow unseen areas that lie between seen ones, and so are not beyond an outer wall."""
    seen = ~costmap.unknown
    between = np.zeros_like(seen)
    for axis in (0, 1):
        counts = seen.cumsum(axis=axis)
        between |= (counts > 0) & (counts < counts.max(axis=axis, keepdims=True))
    clear = costmap.room > _FROM_OBSTACLES / 2
    edges: Mask = (
        ndimage.minimum_filter(costmap.unknown, 2) & between & clear & ndimage.maximum_filter(seen & clear, 3)
    )
    return edges
