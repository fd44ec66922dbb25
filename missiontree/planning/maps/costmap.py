"""The obstacle map: a large occupancy grid, with a coarser copy of the room in it that is quick to search."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from missiontree.geometry import Cloud, Floats, Footprint, Grid, Map, Mask, Pose
from missiontree.geometry.arrays import Complexes, as_complex, as_points, lengths
from missiontree.geometry.faces import faces_of
from missiontree.geometry.sight_lines import Hidden
from missiontree.planning.maps.occupancy import GUESS, RESOLUTION, TRUSTED_RANGE, OccupancyGrid, lazy_zeros
from missiontree.planning.maps.suspects import Suspects

REACH = 50.0  # m from its start that a robot with no floor plan can map
_AMPLE_ROOM = 2.05  # turning radii; more room is worth nothing
_BORDER = 4.8  # body radii of unknown that a window keeps round what has been seen
_NEARLY_FITS = (-0.04, 0.08)  # m of room beyond the body's radius, within which it must be known exactly
_OPPOSITE = 0.8  # cosine; two obstacles that face each other this squarely make a passage
_CELLS_PER_SLICE = 20_000  # coarse cells; about 10 ms
_ERASER = 0.04 * np.array((0, 1, -1, 1j, -1j))  # m
_NEAR_A_PERSON, _UNDERFOOT = 0.25, 0.17  # m from their returns; from their middle
_SPECK = np.ones((3, 3))  # a smaller unknown patch of a floor plan is where no beam happened to pass

Slices = tuple[slice, slice]


@dataclass(frozen=True, eq=False)
class Window:
    """Part of a costmap's coarse cells. Each stands for the roomiest spot in it, so narrow gaps stay open."""

    grid: Grid
    room: Floats  # m from each spot to the nearest obstacle, up to `ample_room`
    offsets: Complexes  # from each cell's middle to its spot
    seen: Mask
    trail: Mask  # where the robot has been
    ample_room: float

    @cached_property
    def from_trail(self) -> Floats:
        if not self.trail.any():
            return np.full(self.grid.shape, REACH)
        distances: Floats = scipy.ndimage.distance_transform_edt(~self.trail) * self.grid.resolution
        return distances


class Costmap:
    """With a floor plan, its walls are never cleared and its unknown space is barred.

    With none, the unknown is taken as open until it is seen not to be.
    """

    def __init__(self, footprint: Footprint, start: Pose, floor_plan: Map | None = None) -> None:
        self.footprint = footprint
        self.has_plan = floor_plan is not None
        self._ample = _AMPLE_ROOM * footprint.turning_radius
        corners = floor_plan.corners if floor_plan else start.position + REACH * np.array(((-1, -1), (1, 1)))
        x, y = corners.min(axis=0).tolist()
        size = np.ptp(corners, axis=0) / (2 * RESOLUTION)
        width, height = np.ceil(size - 1e-6).astype(int).tolist()
        self._coarse = Grid((x, y), 2 * RESOLUTION, (width, height))
        self._fine = OccupancyGrid(Grid((x, y), RESOLUTION, (2 * width, 2 * height)))
        self._walls, self._barred = (lazy_zeros(self._fine.grid.shape, np.bool_) for _ in range(2))
        self._lack = lazy_zeros((width, height), np.float32)  # room short of ample
        self._offsets = lazy_zeros((width, height), np.complex64)
        self._seen, self._trail = (lazy_zeros((width, height), np.bool_) for _ in range(2))
        self._touched: Floats = start.position[None]  # corners of what was ever seen
        self._stale: Floats = np.empty((0, 2))  # and of what was seen lately
        self._suspects = Suspects()
        self.snags: list[Floats] = []  # where the robot got stuck
        self.bystanders: Floats = np.empty((0, 2))  # the legs of people who stand still
        if floor_plan:
            self._lay(floor_plan)

    def contains(self, point: Floats) -> bool:
        return bool(self._coarse.contains(self._coarse.cells_of(point)))

    @property
    def suspects(self) -> Floats:
        """Where a wall may run on unseen."""
        return self._suspects.points

    @property
    def dark_ends(self) -> Floats:
        """Those suspects that lie past the open end of a wall."""
        return self._suspects.dark_ends

    def add(self, cloud: Cloud, hidden: Hidden) -> None:
        if not len(cloud):
            return
        self._fine.add(cloud)
        self._fine.add_guesses(hidden.holes)
        self._suspects.see(cloud, hidden, self._fine)
        shares = np.minimum(TRUSTED_RANGE / cloud.ranges, 1.0)[:, None]
        self._note_change(cloud.origins + shares * (cloud.points - cloud.origins))

    def add_obstacle(self, points: Floats) -> None:
        self._fine.add_obstacle(points)
        self._note_change(points)

    def erase(self, points: Floats) -> None:
        """These returns have turned out to be a person's. Whatever was guessed beside them goes too."""
        around = as_points((as_complex(points)[:, None] + _ERASER).reshape(-1))
        self._fine.erase(around)
        self._suspects.erase(points, _NEAR_A_PERSON)
        self._note_change(around)

    def tread(self, place: Floats) -> None:
        """Someone is walking here, so whatever is marked was only their legs on an earlier pass."""
        window, part = self._fine.grid.around(place, _UNDERFOOT)
        self._fine.evidence[window][lengths(part.centres() - place) < _UNDERFOOT] = 0.0
        self._suspects.erase(place[None], _UNDERFOOT)

    def may_hide_a_wall(self, points: Floats) -> Mask:
        return ~self._fine.is_crisscrossed(points)

    def add_visit(self, position: Floats) -> None:
        self._trail.reshape(-1)[self._coarse.flat_indices(position)] = True

    def forget(self) -> None:
        """All but the floor plan."""
        self._fine = OccupancyGrid(self._fine.grid)
        self._trail = lazy_zeros(self._coarse.shape, np.bool_)
        self._stale, self.snags, self._suspects = self._touched, [], Suspects()

    def obstacles_near(self, position: Floats, reach: float, with_guesses: bool = True) -> Floats:
        window, part = self._fine.grid.around(position, reach)
        seen = self._fine.evidence[window] > (0 if with_guesses else GUESS)
        if not self.has_plan:
            return self._fine.surface[window][seen].astype(float)
        unseen_walls = part.centres_of(np.argwhere(self._walls[window] & ~seen))
        return np.concatenate((self._fine.surface[window][seen], unseen_walls))

    def walls_near(self, position: Floats, reach: float) -> Floats:
        """Those of the floor plan."""
        window, part = self._fine.grid.around(position, reach)
        return part.centres_of(np.argwhere(self._walls[window]))

    def as_map(self, is_crisp: bool = False) -> Map:
        """What has been seen. A crisp map has walls without the fringe that noise gives them."""
        border = _BORDER * self.footprint.radius * np.array(((-1,), (1,)))
        return self._fine.as_map(self._touched + border, is_crisp)

    def window(self, points: Floats) -> Generator[None, None, Window]:
        """All that is known, stretched to hold these points. It yields between slices of a large job."""
        yield from self.refresh()
        everything = self._coarse.centres_of(np.array(((0, 0), self._coarse.shape)))
        border = math.ceil(_BORDER * self.footprint.radius / self._coarse.resolution)
        cells = self._slices(everything if self.has_plan else np.vstack((self._touched, points)), border)
        room = self._ample - self._lack[cells].astype(float)
        grid = self._coarse.window((cells[0].start, cells[1].start), (room.shape[0], room.shape[1]))
        return Window(
            grid,
            room,
            self._offsets[cells].astype(complex),
            self._seen[cells],
            self._trail[cells],
            self._ample,
        )

    def _lay(self, floor_plan: Map) -> None:
        grid, source = self._fine.grid, floor_plan.grid
        # Sampling keeps thick walls solid, and marking keeps thin ones whole.
        rows, columns = (
            np.minimum(
                ((np.arange(grid.shape[axis]) + 0.5) * RESOLUTION / source.resolution).astype(int),
                source.shape[axis] - 1,
            )
            for axis in (0, 1)
        )
        self._walls = floor_plan.occupied[np.ix_(rows, columns)]
        self._walls.reshape(-1)[grid.flat_indices(source.centres_of(np.argwhere(floor_plan.occupied)))] = True
        self._barred = scipy.ndimage.binary_opening(floor_plan.unknown[np.ix_(rows, columns)], _SPECK)
        self._barred |= self._walls
        self._walls = faces_of(self._walls)
        self._update(np.s_[0 : self._coarse.shape[0], 0 : self._coarse.shape[1]], 0)

    def _note_change(self, points: Floats) -> None:
        self._stale = _corners(np.concatenate((self._stale, points)))
        self._touched = _corners(np.concatenate((self._touched, self._stale)))

    def _slices(self, points: Floats, margin: int) -> Slices:
        shape, cells = np.array(self._coarse.shape), self._coarse.cells_of(points)
        i, j = np.clip(cells.min(axis=0) - margin, 0, shape - 1).tolist()
        k, m = np.clip(cells.max(axis=0) + margin + 1, 1, shape).tolist()
        return np.s_[i:k, j:m]

    def refresh(self) -> Generator[None, None, None]:
        """What is still to do stays marked, since the leaf that asked may be halted on the way."""
        margin = math.ceil(self._ample / self._coarse.resolution)
        while len(self._stale):
            rows, columns = self._slices(self._stale, margin)
            strip = max(_CELLS_PER_SLICE // (columns.stop - columns.start), 4 * margin)
            if rows.stop - rows.start <= strip:
                self._stale = np.empty((0, 2))
                self._update((rows, columns), margin)
                return
            self._update((slice(rows.start, rows.start + strip), columns), margin)
            self._stale = _corners(self._stale)
            self._stale[0, 0] = self._coarse.origin[0] + (rows.start + strip) * self._coarse.resolution
            self._stale[1, 0] = max(self._stale[:, 0])
            yield

    def _update(self, cells: Slices, margin: int) -> None:
        """Work out the room again in these coarse cells, from the fine ones there and `margin` around."""
        rows, columns = (slice(2 * max(axis.start - margin, 0), 2 * (axis.stop + margin)) for axis in cells)
        inner = tuple(
            slice(2 * axis.start - wide.start, 2 * axis.stop - wide.start)
            for axis, wide in zip(cells, (rows, columns), strict=True)
        )
        is_hit = self._fine.evidence[rows, columns] > 0
        solid = is_hit | self._barred[rows, columns]
        self._seen[cells] = _quarters(self._fine.seen[rows, columns][inner]).any(axis=0)
        if not solid.any():
            self._lack[cells] = self._offsets[cells] = 0
            return
        part = self._fine.grid.window((rows.start, columns.start), (solid.shape[0], solid.shape[1]))
        centres = as_complex(part.centres())
        surfaces = np.where(is_hit, as_complex(self._fine.surface[rows, columns]), centres)
        i, j = scipy.ndimage.distance_transform_edt(~solid, return_distances=False, return_indices=True)
        nearest = surfaces.take(i * solid.shape[1] + j)
        quarters = _quarters(centres[inner])
        spots, room = self._roomiest(part, nearest, quarters, _quarters(nearest[inner]))
        self._lack[cells] = np.maximum(self._ample - room, 0)
        self._offsets[cells] = np.where(room < self._ample, spots - quarters.mean(axis=0), 0)

    def _roomiest(
        self, part: Grid, nearest: Complexes, quarters: Complexes, their_nearest: Complexes
    ) -> tuple[Complexes, Floats]:
        """The best quarter of each coarse cell, moved to the middle of a tight passage if it is in one."""
        best = np.abs(quarters - their_nearest).argmax(axis=0)[None]
        spots, firsts = (np.take_along_axis(each, best, axis=0)[0] for each in (quarters, their_nearest))
        room = np.abs(spots - firsts)
        spare = room - self.footprint.radius
        tight = (spare > _NEARLY_FITS[0]) & (spare < _NEARLY_FITS[1])
        away = (spots - firsts)[tight] / room[tight]
        seconds = nearest.take(part.flat_indices(as_points(spots[tight] + RESOLUTION * away)))
        across = seconds - spots[tight]
        is_passage = (across * away.conj()).real > _OPPOSITE * np.abs(across)
        spots[tight] += is_passage * away * np.maximum(np.abs(across) - room[tight], 0) / 2
        room[tight] = np.minimum(np.abs(spots[tight] - firsts[tight]), np.abs(spots[tight] - seconds))
        return spots, room


def _quarters(fine: np.ndarray) -> np.ndarray:
    return np.stack((fine[::2, ::2], fine[::2, 1::2], fine[1::2, ::2], fine[1::2, 1::2]))


def _corners(points: Floats) -> Floats:
    columns = points.T.copy()  # numpy is slow along an axis of two
    return np.array((columns.min(axis=1), columns.max(axis=1)))
