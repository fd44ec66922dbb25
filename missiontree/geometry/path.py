import math
from bisect import bisect_left, bisect_right

import numpy as np
from numpy.typing import ArrayLike

from missiontree.geometry.arrays import Floats, as_complex, as_points, lengths
from missiontree.geometry.pose import Point, Pose

_LONGEST = 10_000.0  # m; paths are resampled finely, so this bounds their memory
_FEW_PIECES = 8  # which are quicker to try one by one than with numpy
_FORM = 'at least two different x,y points, such as "0,0; 1,0; 1,1"'


class Path:
    """A polyline, addressed by the distance along it."""

    def __init__(self, points: ArrayLike) -> None:
        try:
            array = np.array(points, dtype=float)
        except (TypeError, ValueError):
            raise ValueError(f"expected {_FORM}") from None
        if array.ndim != 2 or array.shape[1] != 2 or not (np.abs(array) <= _LONGEST).all():
            raise ValueError(f"expected {_FORM}, each within {_LONGEST:,.0f} m")
        steps = lengths(array[1:] - array[:-1])
        moved = steps > 1e-9
        if not moved.any():
            raise ValueError(f"expected {_FORM}")
        self.points: Floats = array[np.concatenate(([True], moved))]
        self.stations: Floats = np.concatenate(([0.0], steps[moved].cumsum()))
        # A follower asks about single stations on every tick, for which plain lists are quicker.
        self._stations: list[float] = self.stations.tolist()
        self._corners = as_complex(self.points)
        self._headings = (self._corners[1:] - self._corners[:-1]) / steps[moved]
        if self.length > _LONGEST:
            raise ValueError(f"expected a path shorter than {_LONGEST:,.0f} m")

    @classmethod
    def parse(cls, value: ArrayLike) -> "Path":
        """From a list of pairs, or from text such as "0,0; 1,0"."""
        if isinstance(value, str):
            return cls([pair.split(",") for pair in value.split(";") if pair.strip()])
        return cls(value)

    @property
    def length(self) -> float:
        return self._stations[-1]

    @property
    def start(self) -> Pose:
        """The first point, heading along the path."""
        (x, y), (dx, dy) = self.points[0], self.points[1] - self.points[0]
        return Pose(float(x), float(y), math.atan2(dy, dx))

    def at(self, stations: Floats | float) -> Floats:
        """Beyond either end it stays at that end."""
        return as_points(np.interp(stations, self.stations, self._corners))

    def point_at(self, station: float, *, extended: bool = False) -> Point:
        """Past the end it stays at the end, or if `extended` runs straight on."""
        station = max(station if extended else min(station, self.length), 0.0)
        piece = self._piece_at(station)
        place = self._corners.item(piece) + (station - self._stations[piece]) * self._headings.item(piece)
        return Point(place.real, place.imag)

    def project(self, point: Floats | Pose, low: float = 0.0, high: float = math.inf) -> float:
        """The station nearest to the point, on the pieces that lie between stations `low` and `high`."""
        first = self._piece_at(low)
        last = min(max(bisect_left(self._stations, high), first + 1), len(self._headings))
        place = complex(point[0], point[1])
        if last - first <= _FEW_PIECES:
            return min(self._project_on(piece, place) for piece in range(first, last))[1]
        starts = self.stations[first:last]
        local = (place - self._corners[first:last]) / self._headings[first:last]
        along = np.minimum(np.maximum(local.real, 0.0), self.stations[first + 1 : last + 1] - starts)
        nearest = np.abs(local - along).argmin()
        return float(starts[nearest] + along[nearest])

    def _project_on(self, piece: int, place: complex) -> tuple[float, float]:
        """The distance to the piece, and the station there."""
        local, start = (place - self._corners.item(piece)) / self._headings.item(piece), self._stations[piece]
        along = min(max(local.real, 0.0), self._stations[piece + 1] - start)
        return abs(local - along), start + along

    def _piece_at(self, station: float) -> int:
        return min(max(bisect_right(self._stations, station) - 1, 0), len(self._headings) - 1)

    def to_text(self) -> str:
        return "; ".join(f"{x},{y}" for x, y in self.points.tolist())

    def __repr__(self) -> str:
        return f"Path({len(self.points)} points, {self.length:.2f} m)"
