import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from missiontree.geometry.arrays import Floats, Mask, expand_runs, lengths, unit_vectors
from missiontree.geometry.grid import Grid
from missiontree.geometry.pose import Pose
from missiontree.geometry.shapes import Shapes

MAX_CELLS = 100_000_000
_CELLS_WANTED = 50_000  # a drawn map takes the finest of these resolutions that stays near this size
_RESOLUTIONS = (0.01, 0.02, 0.05)
_MOST_CELLS_DRAWN = 16_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Map:
    """A floor plan whose cells are occupied, unknown or else free. Arrays are indexed [along x, along y]."""

    grid: Grid
    occupied: Mask
    unknown: Mask
    frame: Pose = Pose()  # noqa: RUF009 - a tuple. Where the grid's own axes stand in the world
    exact: Shapes | None = None  # what it was drawn from, if it was

    @classmethod
    def of_shapes(
        cls, shapes: Shapes, bounds: Floats | None = None, resolution: float | None = None
    ) -> "Map":
        """Outlines, drawn one cell thick, over `bounds` or else over all the shapes."""
        if bounds is None:
            rims = [shapes.centres + sign * shapes.radii[:, None] for sign in (-1, 1)]
            bounds = np.concatenate((shapes.starts, shapes.ends, *rims))
        area = float(np.prod(np.ptp(bounds, axis=0) + 0.1))
        fitting = (size for size in _RESOLUTIONS if area / size**2 <= _CELLS_WANTED)
        resolution = resolution or next(fitting, max(_RESOLUTIONS[-1], math.sqrt(area / _MOST_CELLS_DRAWN)))
        # Round coordinates, where walls tend to lie, fall on the middles of cells.
        first, last = np.rint(bounds.min(axis=0) / resolution), np.rint(bounds.max(axis=0) / resolution)
        x, y = ((first - 0.5) * resolution).tolist()
        width, height = (last - first + 1).astype(int).tolist()
        grid = Grid((x, y), resolution, (width, height))
        blank = np.zeros(grid.shape, dtype=bool)
        return replace(cls(grid, blank, blank).with_shapes(shapes), exact=shapes)

    def with_shapes(self, shapes: Shapes) -> "Map":
        points = self.frame.to_local(_points_along(shapes, self.grid.resolution / 3))
        occupied = self.occupied.copy()
        occupied.reshape(-1)[
            self.grid.flat_indices(points[self.grid.contains(self.grid.cells_of(points))])
        ] = True
        return Map(self.grid, occupied, self.unknown & ~occupied, self.frame)

    @property
    def free(self) -> Mask:
        return ~(self.occupied | self.unknown)

    @property
    def corners(self) -> Floats:
        """In the world."""
        unit = np.array(((0, 0), (1, 0), (1, 1), (0, 1)))
        return self.frame.to_world(self.grid.origin + unit * self.grid.shape * self.grid.resolution)

    @cached_property
    def shapes(self) -> Shapes:
        """The walls in the world: what the map was drawn from, or else the edges of its occupied cells."""
        if self.exact:
            return self.exact
        padded = np.pad(self.occupied, 1)
        across = _straight_edges(padded[1:] != padded[:-1])
        along = _straight_edges((padded[:, 1:] != padded[:, :-1]).T)[..., ::-1]
        corners = np.concatenate((across, along)) * self.grid.resolution + self.grid.origin
        return Shapes.of([self.frame.to_world(corners)], [])

    def upright(self) -> "Map":
        """The same map on a grid whose axes are the world's."""
        resolution, low = self.grid.resolution, self.corners.min(axis=0)
        width, height = np.ceil(np.ptp(self.corners, axis=0) / resolution - 1e-6).astype(int).tolist()
        grid = Grid((float(low[0]), float(low[1])), resolution, (width, height))
        if self.frame.theta == 0:
            return Map(grid, self.occupied, self.unknown, exact=self.exact)
        points = self.frame.to_local(grid.centres())
        cells = self.grid.flat_indices(points)
        outside = ~self.grid.contains(self.grid.cells_of(points))
        occupied = self.occupied.reshape(-1)[cells] & ~outside
        # Sampling alone could step over a wall one cell thick.
        walls = self.frame.to_world(self.grid.centres_of(np.argwhere(self.occupied)))
        occupied.reshape(-1)[grid.flat_indices(walls)] = True
        return Map(grid, occupied, (self.unknown.reshape(-1)[cells] | outside) & ~occupied, exact=self.exact)

    def __repr__(self) -> str:
        return f"Map({self.grid.shape[0]} by {self.grid.shape[1]} cells of {self.grid.resolution:g} m)"


def _points_along(shapes: Shapes, spacing: float) -> Floats:
    alongs = shapes.ends - shapes.starts
    counts = (lengths(alongs) / spacing).astype(int) + 2
    owners, steps = expand_runs(counts)
    on_segments = shapes.starts[owners] + (steps / (counts[owners] - 1))[:, None] * alongs[owners]
    counts = (math.tau * shapes.radii / spacing).astype(int) + 4
    owners, steps = expand_runs(counts)
    angles = math.tau * steps / counts[owners]
    on_circles = shapes.centres[owners] + shapes.radii[owners, None] * unit_vectors(angles)
    return np.concatenate((on_segments, on_circles))


def _straight_edges(edges: Mask) -> Floats:
    """The runs along each row of a raster that is padded at both ends, as pairs of cell corners."""
    changes = np.diff(edges.astype(np.int8), axis=1)
    return np.stack((np.argwhere(changes > 0), np.argwhere(changes < 0)), axis=1).astype(float)
