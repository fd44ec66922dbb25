"""Bending the next metre of a route away from what the lidar has just seen."""

import numpy as np

from missiontree.geometry import Floats, Path
from missiontree.geometry.arrays import as_complex, as_points

_AHEAD = np.arange(0.1, 1.15, 0.1)  # m
_OFFSETS = np.linspace(-0.2, 0.2, 11)  # m
_AMPLE_ROOM = 0.42  # m
_STIFFNESS = 12.0 * (_OFFSETS[:, None] - _OFFSETS) ** 2


def bend(path: Path, station: float, position: Floats, obstacles: Floats, suspects: Floats) -> Floats:
    """Points from the robot onwards: the smoothest shift of the path that gives the most room."""
    stations = station + _AHEAD[station + _AHEAD < path.length - 0.05]
    ends = path.points[-1:] if len(stations) < len(_AHEAD) else np.empty((0, 2))
    if not len(stations):
        return np.vstack((position, ends))
    tangents = as_complex(path.at(stations + 0.12) - path.at(stations - 0.12))
    options = (
        as_complex(path.at(stations))[:, None]
        + 1j * (tangents / (np.abs(tangents) + 1e-9))[:, None] * _OFFSETS
    )
    middle = options[len(options) // 2, len(_OFFSETS) // 2]
    # Near the end, the route must get to its goal however little room there is.
    costs = (0.6 + 30 * np.clip(1 - (path.length - stations) / 0.35, 0, 1))[:, None] * _OFFSETS**2
    for points, weight in ((as_complex(obstacles), 1.0), (as_complex(suspects), 0.6)):
        near = (points - middle)[np.abs(points - middle) < 0.7 + _AMPLE_ROOM].astype(np.complex64)
        room = np.abs((options - middle).astype(np.complex64)[..., None] - near).min(
            axis=-1, initial=_AMPLE_ROOM
        )
        costs = costs + weight * 8 * (1 - room / _AMPLE_ROOM) ** 3
    totals = costs[0] + 12.0 * np.abs(options[0] - complex(*position)) ** 2
    choices = []
    for row in costs[1:]:
        candidates = totals + _STIFFNESS
        choices.append(candidates.argmin(axis=1))
        totals = candidates.min(axis=1) + row
    chosen = [int(totals.argmin())]
    for choice in reversed(choices):
        chosen.append(int(choice[chosen[-1]]))
    line = np.vstack((position, as_points(options[np.arange(len(options)), chosen[::-1]]), ends))
    line[1:-1] = (line[:-2] + 2 * line[1:-1] + line[2:]) / 4
    return line
