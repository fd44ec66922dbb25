import math

import numpy as np
from numpy.typing import ArrayLike

from missiontree.geometry.arrays import Floats, as_complex, as_points, lengths
from missiontree.geometry.pose import Pose
from missiontree.geometry.segments import closest_fractions

_LONGEST = 10_000.0  # m; paths are resampled finely, so this bounds their memory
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
        steps = lengths(np.diff(array, axis=0))
        moved = steps > 1e-9
        if not moved.any():
            raise ValueError(f"expected {_FORM}")
        self.points: Floats = array[np.concatenate(([True], moved))]
        self.stations: Floats = np.concatenate(([0.0], np.cumsum(steps[moved])))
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
        return float(self.stations[-1])

    @property
    def start(self) -> Pose:
        """The first point, heading along the path."""
        (x, y), (dx, dy) = self.points[0], self.points[1] - self.points[0]
        return Pose(float(x), float(y), math.atan2(dy, dx))

    def at(self, stations: Floats | float, *, extended: bool = False) -> Floats:
        """Past the end it stays at the end, or if `extended` runs straight on."""
        points = as_complex(self.points)
        places = np.interp(stations, self.stations, points)
        if extended:
            last = points[-1] - points[-2]
            places = places + np.maximum(stations - self.length, 0.0) * last / abs(last)
        return as_points(places)

    def project(self, point: Floats, low: float = 0.0, high: float = math.inf) -> float:
        """The station nearest to the point, on the pieces that lie between stations `low` and `high`."""
        first = min(max(int(np.searchsorted(self.stations, low, "right")) - 1, 0), len(self.points) - 2)
        last = max(int(np.searchsorted(self.stations, high)), first + 1)
        points, stations = self.points[first : last + 1], self.stations[first : last + 1]
        fractions = closest_fractions(point, points[:-1], points[1:])
        nearest = int(lengths(points[:-1] + fractions[:, None] * np.diff(points, axis=0) - point).argmin())
        return float(stations[nearest] + fractions[nearest] * (stations[nearest + 1] - stations[nearest]))

    def to_text(self) -> str:
        return "; ".join(f"{x},{y}" for x, y in self.points.tolist())

    def __repr__(self) -> str:
        return f"Path({len(self.points)} points, {self.length:.2f} m)"
