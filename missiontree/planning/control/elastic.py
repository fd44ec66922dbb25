"""Bending the next stretch of a route away from what the lidar has just seen."""

import numpy as np

from missiontree.geometry import Floats, Path
from missiontree.geometry.arrays import as_complex, as_points

# Lengths are in body radii.
_AHEAD = 0.6 * np.arange(1, 12)  # the stations that may be shifted
_OFFSETS = np.linspace(-1.2, 1.2, 11)  # the shifts that are tried
_AMPLE_ROOM = 2.5
_NOTICED = 6.7  # from the middle of the stretch; nothing farther can crowd it
_TANGENT_SPAN = 0.72
_LAST_BIT, _HOMING = 0.3, 2.1  # before the end: no station; the shift fades out
# Costs, each for a squared length or a squared share:
_KINK_COST, _SHIFT_COST, _HOMING_COST = 0.337, 0.0168, 0.84
_CROWDING_COST, _SUSPECT_SHARE = 8.0, 0.6  # for no room at all; the part of it that a mere suspect has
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
    tangents = as_complex(path.at(stations + span) - path.at(stations - span))
    normals = 1j * tangents / (np.abs(tangents) + 1e-9)
    options = as_complex(path.at(stations))[:, None] / radius + normals[:, None] * _OFFSETS
    middle = options[len(options) // 2, len(_OFFSETS) // 2]
    # Near the end, the route must get to its goal however little room there is.
    homing = np.clip(1 - (path.length - stations) / (radius * _HOMING), 0, 1)
    costs = (_SHIFT_COST + _HOMING_COST * homing)[:, None] * _OFFSETS**2
    for points, share in ((obstacles, 1.0), (suspects, _SUSPECT_SHARE)):
        offsets = as_complex(points) / radius - middle
        near = offsets[np.abs(offsets) < _NOTICED]
        room = np.abs((options - middle)[..., None] - near).min(axis=-1, initial=_AMPLE_ROOM)
        costs = costs + share * _CROWDING_COST * (1 - room / _AMPLE_ROOM) ** 3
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
        totals = candidates.min(axis=1) + row
    chosen = [int(totals.argmin())]
    for choice in reversed(choices):
        chosen.append(int(choice[chosen[-1]]))
    return chosen[::-1]
