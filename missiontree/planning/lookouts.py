"""Where to go next in order to see something that is hidden."""

import numpy as np
from scipy import ndimage

from missiontree.geometry import Floats, Mask
from missiontree.geometry.arrays import lengths
from missiontree.planning.cost_to_go import CostToGo
from missiontree.planning.costmap import Costmap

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

    # Eroding drops the thin wedges that lost beams leave unknown.
    hiding = ndimage.minimum_filter(costmap.unknown, 4) & (costmap.room > _FROM_OBSTACLES) & allowed
    hiding &= ndimage.maximum_filter(~costmap.unknown & (costmap.room > _FROM_OBSTACLES), 7)
    nearby_hiding = ndimage.uniform_filter(hiding.astype(float), 9)
    if (lookouts := candidates & (nearby_hiding > 0.01)).any():
        candidates, reward = lookouts, 6 * np.minimum(nearby_hiding, 0.2)
    else:
        reward = 3 * from_trail
    if current is not None:
        reward = reward + _STICKINESS * np.clip(1 - lengths(costmap.centres - current) / 0.8, 0, None)
    best = np.where(candidates, routes.totals - reward, np.inf).argmin()
    lookout: Floats = costmap.centres.reshape(-1, 2)[best]
    return lookout
