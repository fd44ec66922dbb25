"""Bending the next stretch of a route away from what the lidar has just seen."""

import numpy as np
import scipy

from missiontree.geometry import Floats, Path
from missiontree.geometry.arrays import as_complex, as_points

# Lengths are in body radii.
_AHEAD = 0.6 * np.arange(1, 12)  # the stations that may be shifted
_OFFSETS = np.linspace(-1.2, 1.2, 11)  # the shifts that are tried
_AMPLE_ROOM = 2.5
_TANGENT_SPAN = 0.72
_LAST_BIT, _HOMING = 0.3, 2.1  # before the end: no station; the shift fades out
# Costs, each for a squared length or a squared share:
_KINK_COST, _SHIFT_COST, _HOMING_COST = 0.337, 0.0168, 0.84
_CROWDING_COST, _SUSPECT_SHARE = 8.0, 0.6  # for no room at all; the part of it that a mere suspect has
_SHIFTS = np.arange(len(_OFFSETS))
_STIFFNESS = _KINK_COST * (_OFFSETS[:, None] - _OFFSETS) ** 2


def bend(
    path: Path, station: float, position: Floats, radius: float, obstacles: Floats, suspects: Floats
) -> Floats:
    """Points from the robot onwards: the smoothest shift of the path that gives the body most room."""
    stations = station + radius * _AHEAD
    stations = stations[stations < path.length - radius * _LAST_BIT]
    ends = path.points[-1:] if len(stations) < len(_AHEAD) else np.empty((0, 2))
    if not len(stations):
        return np.vstack((position, ends))
    span = radius * _TANGENT_SPAN
    behind, middles, ahead = as_complex(path.at(stations + np.array(((-span,), (0.0,), (span,)))))
    tangents = ahead - behind
    normals = 1j * tangents / (np.abs(tangents) + 1e-9)
    options = middles[:, None] / radius + normals[:, None] * _OFFSETS
    # Near the end, the route must get to its goal however little room there is.
    homing = np.maximum(1 - (path.length - stations) / (radius * _HOMING), 0)
    costs = (_SHIFT_COST + _HOMING_COST * homing)[:, None] * _OFFSETS**2
    for points, share in ((obstacles, 1.0), (suspects, _SUSPECT_SHARE)):
        if len(points):
            squares = scipy.spatial.distance.cdist(
                points / radius, as_points(options.reshape(-1)), "sqeuclidean"
            )
            crowding = (
                1 - np.sqrt(squares.min(axis=0, initial=_AMPLE_ROOM**2)).reshape(costs.shape) / _AMPLE_ROOM
            )
            costs += share * _CROWDING_COST * crowding**3
    chosen = _cheapest_line(costs, _KINK_COST * np.abs(options[0] - complex(*position) / radius) ** 2)
    line = np.vstack((position, as_points(radius * options[np.arange(len(options)), chosen]), ends))
    line[1:-1] = (line[:-2] + 2 * line[1:-1] + line[2:]) / 4
    return line


def _cheapest_line(costs: Floats, to_first: Floats) -> list[int]:
    """One shift for each station, by dynamic programming."""
    totals, choices = costs[0] + to_first, []
    for row in costs[1:]:
        candidates = totals + _STIFFNESS
        choices.append(candidates.argmin(axis=1))
        totals = candidates[_SHIFTS, choices[-1]] + row
    chosen = [int(totals.argmin())]
    for choice in reversed(choices):
        chosen.append(int(choice[chosen[-1]]))
    return chosen[::-1]
