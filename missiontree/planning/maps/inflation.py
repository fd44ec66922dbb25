"""From obstacles to the cost of a body being in each cell."""

import numpy as np
import scipy

from missiontree.geometry import Floats, Grid, Mask
from missiontree.geometry.arrays import lengths

_CLOSE_COST = 4.0  # extra metres for each metre driven at the very edge of the inflated zone
_ESCAPE_COST = 20.0


def clearance(blocked: Mask, resolution: float) -> Floats:
    """From each cell's middle to the edge of the nearest blocked cell; negative inside one."""
    if not blocked.any():
        return np.full(blocked.shape, np.inf)
    room: Floats = (scipy.ndimage.distance_transform_edt(~blocked) - 0.5) * resolution
    return room


def inflate(room: Floats, radius: float, comfort: float = 0.0) -> Floats:
    """The cost of a metre in each cell: infinite within `radius`, and raised for `comfort` beyond."""
    closeness = np.clip(1 - (room - radius) / comfort, 0, 1) if comfort else 0.0
    return np.where(room < radius, np.inf, 1 + _CLOSE_COST * closeness**2)


def with_escape(costs: Floats, room: Floats, grid: Grid, start: Floats, radius: float) -> Floats:
    """The costs, with a way out for a start in the inflated zone that takes it no nearer to anything."""
    cell = int(grid.flat_indices(start))
    if np.isfinite(costs.flat[cell]):
        return costs
    reach = 2 * radius + 2 * grid.resolution
    window, part = grid.around(start, reach)
    least = max(float(room.flat[cell]), 0.0)
    way_out = np.isinf(costs[window]) & (room[window] >= least) & (lengths(part.centres() - start) <= reach)
    eased = costs.copy()
    eased[window][way_out] = _ESCAPE_COST * (2 - np.minimum(room[window][way_out] / max(radius, 1e-9), 1))
    eased.flat[cell] = 2 * _ESCAPE_COST
    return eased
