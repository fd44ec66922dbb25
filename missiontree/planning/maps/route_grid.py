"""A large occupancy grid, with a coarser copy that is quick to search."""

import math
from collections.abc import Generator

import numpy as np
from scipy import ndimage

from missiontree.geometry import Cloud, Floats, Footprint, Grid, Ints, Map, Mask, Pose
from missiontree.geometry.arrays import lengths
from missiontree.planning.maps.occupancy import RESOLUTION, TRUSTED_RANGE, OccupancyGrid
from missiontree.planning.search.cost_to_go import CellGraph, CostToGo, without_staircase
from missiontree.planning.search.routes import NoRouteError

REACH = 50.0  # m from its start that a robot with no map can map
_AMPLE_ROOM = 0.55  # m; more is worth nothing
_SQUEEZE = 0.03  # m on each side that the body needs in order to pass at all
_BORDER = 8  # coarse cells of unknown kept around what has been seen
_NEAR_ENOUGH = 0.35  # m from a goal that the body cannot stand on
_LOYALTY = 0.85  # the current route's share of its true cost, against dithering


class RouteGrid:
    """A coarse cell covers four fine ones and stands for the roomiest, so that narrow gaps stay open.

    With a floor plan, its walls are never cleared and its unknown space is barred. With none, the unknown
    is taken as open until it is seen not to be.
    """

    def __init__(self, footprint: Footprint, start: Pose, floor_plan: Map | None = None) -> None:
        self._footprint = footprint
        self._has_plan = floor_plan is not None
        corners = floor_plan.corners if floor_plan else start.position + REACH * np.array(((-1, -1), (1, 1)))
        x, y = corners.min(axis=0).tolist()
        size = np.ptp(corners, axis=0) / (2 * RESOLUTION)
        width, height = np.ceil(size - 1e-6).astype(int).tolist()
        self._coarse = Grid((x, y), 2 * RESOLUTION, (width, height))
        self.fine = OccupancyGrid(Grid((x, y), RESOLUTION, (2 * width, 2 * height)))
        # All of these start as zeros, which take no memory until they are written.
        self._walls, self._barred = (np.zeros(self.fine.grid.shape, dtype=bool) for _ in range(2))
        self._lack = np.zeros((width, height), dtype=np.float32)  # room short of ample
        self._best = np.zeros((width, height), dtype=np.int8)  # which fine cell has it
        self._seen, self._visited = (np.zeros((width, height), dtype=bool) for _ in range(2))
        self._touched: Floats = np.empty((0, 2))  # corners of what was ever seen
        self._stale: Floats = np.empty((0, 2))  # and of what was seen lately
        self.is_all_seen = False
        if floor_plan:
            self._lay(floor_plan)

    def add(self, cloud: Cloud, holes: Floats, position: Floats) -> None:
        self.fine.add(cloud)
        self.fine.add_guesses(holes)
        self._visited[self._coarse.around(position, 0.35)[0]] = True
        self._note_change(position + TRUSTED_RANGE * np.array(((-1, -1), (1, 1))))

    def add_obstacle(self, points: Floats) -> None:
        self.fine.add_obstacle(points)
        self._note_change(points)

    def forget_obstacles(self) -> None:
        self.fine = OccupancyGrid(self.fine.grid)
        self._stale = self._touched

    def obstacles_near(self, position: Floats, reach: float) -> Floats:
        window, part = self.fine.grid.around(position, reach)
        seen = self.fine.evidence[window] > 0
        return np.concatenate(
            (self.fine.surface[window][seen], part.centres_of(np.argwhere(self._walls[window] & ~seen)))
        )

    def as_map(self) -> Map:
        return self.fine.as_map(self._touched)

    def plan(self, pose: Pose, goal: Floats | None, current: Floats | None) -> Generator[None, None, Floats]:
        """A route to the goal, or with none to the cheapest frontier. It yields between slices of work."""
        yield from self._refresh()
        self.is_all_seen = False
        if goal is not None and not self._coarse.contains(self._coarse.cells_of(goal)):
            raise NoRouteError(
                "the goal is off the map" if self._has_plan else f"the goal is over {REACH:g} m away"
            )
        points = np.vstack((self._touched, pose.position, *([] if goal is None else [goal])))
        window, part = self._window(
            self._coarse.centres_of(np.array(((0, 0), self._coarse.shape))) if self._has_plan else points,
            _BORDER,
        )
        costs = self._costs(window, part, pose, current)
        yield
        graph = CellGraph(costs)
        if costs.size > 50_000:
            yield
        field = CostToGo(part, graph, pose.position)
        end = (
            self._frontier(window, field.totals) if goal is None else self._arrival(part, field.totals, goal)
        )
        cells = field.cells_from(part.centres_of(end))
        assert cells is not None
        spots = part.origin + RESOLUTION * (
            2 * cells + np.column_stack(np.divmod(self._best[window][tuple(cells.T)], 2)) + 0.5
        )
        last = spots[0] if goal is None or (end != part.cells_of(goal)).any() else goal
        return without_staircase(np.vstack((pose.position, spots[-2:0:-1], last)))

    def _costs(self, window: tuple[slice, slice], part: Grid, pose: Pose, current: Floats | None) -> Floats:
        room, turning = _AMPLE_ROOM - self._lack[window], self._footprint.turning_radius
        costs = (
            1
            + 3 * (self._lack[window] / (_AMPLE_ROOM - turning)) ** 2
            + np.float32(6) * (room < turning + 0.01)
        )
        if not self._has_plan:
            costs += 0.5 * ~self._seen[window]
        if current is not None:
            costs.reshape(-1)[part.flat_indices(current)] *= _LOYALTY
        near, patch = part.around(pose.position, 0.3)
        local = pose.to_local(patch.centres())
        # Ground just behind costs more, which stands in for the time that turning round takes.
        costs[near] += 3 * (local[..., 0] < 0) * (lengths(local) < 0.3)
        blocked = room < self._footprint.radius + _SQUEEZE
        # A robot that is already too close to something must be able to plan its way out.
        blocked[near] &= (lengths(local) > 0.08) & ((lengths(local) > 0.22) | (room[near] < 0.12))
        return np.where(blocked, np.inf, costs)

    def _arrival(self, part: Grid, totals: Floats, goal: Floats) -> Ints:
        near, patch = part.around(goal, _NEAR_ENOUGH)
        distances = np.where(np.isfinite(totals[near]), lengths(patch.centres() - goal), np.inf)
        if distances.min() > _NEAR_ENOUGH:
            raise NoRouteError("there is no way through to the goal")
        return np.add(np.unravel_index(distances.argmin(), patch.shape), (near[0].start, near[1].start))

    def _frontier(self, window: tuple[slice, slice], totals: Floats) -> Ints:
        # Eroding drops the thin wedges that lost beams leave unknown.
        unseen = ~self._seen[window] & (self._lack[window] < _AMPLE_ROOM - self._footprint.turning_radius)
        edges = ndimage.minimum_filter(unseen, 2) & ndimage.maximum_filter(self._seen[window], 5)
        totals = np.where(edges & ~self._visited[window], totals, np.inf)
        if not np.isfinite(totals).any():
            self.is_all_seen = True
            raise NoRouteError("every frontier has been visited")
        return np.array(np.unravel_index(totals.argmin(), totals.shape))

    def _lay(self, floor_plan: Map) -> None:
        grid, source = self.fine.grid, floor_plan.grid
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
        # Specks of unknown are where no beam happened to pass.
        self._barred = ndimage.binary_opening(floor_plan.unknown[np.ix_(rows, columns)], np.ones((3, 3)))
        self._barred |= self._walls
        self._walls &= ~ndimage.binary_erosion(self._walls)
        self._update(np.s_[0 : self._coarse.shape[0], 0 : self._coarse.shape[1]], 0)

    def _note_change(self, points: Floats) -> None:
        self._touched, self._stale = (
            _corners(np.vstack((box, points))) for box in (self._touched, self._stale)
        )

    def _window(self, points: Floats, margin: int) -> tuple[tuple[slice, slice], Grid]:
        shape, cells = np.array(self._coarse.shape), self._coarse.cells_of(points)
        i, j = np.clip(cells.min(axis=0) - margin, 0, shape - 1).tolist()
        k, m = np.clip(cells.max(axis=0) + margin + 1, 1, shape).tolist()
        return np.s_[i:k, j:m], self._coarse.window((i, j), (k - i, m - j))

    def _refresh(self) -> Generator[None, None, None]:
        if len(self._stale):
            margin = math.ceil(_AMPLE_ROOM / self._coarse.resolution)
            rows, columns = self._window(self._stale, margin)[0]
            self._stale = np.empty((0, 2))
            strip = max(20_000 // (columns.stop - columns.start), 20)
            for first in range(rows.start, rows.stop, strip):
                self._update((slice(first, min(first + strip, rows.stop)), columns), margin)
                yield

    def _update(self, window: tuple[slice, slice], margin: int) -> None:
        """Work out the room again in these coarse cells, from the fine ones there and `margin` around."""
        wider = tuple(slice(2 * max(axis.start - margin, 0), 2 * (axis.stop + margin)) for axis in window)
        inner = tuple(
            slice(2 * axis.start - wide.start, 2 * axis.stop - wide.start)
            for axis, wide in zip(window, wider, strict=True)
        )
        solid = (self.fine.evidence[wider] > 0) | self._barred[wider]
        room = (
            ndimage.distance_transform_edt(~solid)[inner] * RESOLUTION
            if solid.any()
            else np.full(solid[inner].shape, _AMPLE_ROOM)
        )
        quarters = _quarters(room)
        self._best[window] = quarters.argmax(axis=0)
        self._lack[window] = np.maximum(_AMPLE_ROOM - quarters.max(axis=0), 0)
        self._seen[window] = _quarters(self.fine.seen[wider][inner]).any(axis=0)


def _quarters(fine: Floats | Mask) -> Floats:
    return np.stack((fine[::2, ::2], fine[::2, 1::2], fine[1::2, ::2], fine[1::2, 1::2]))


def _corners(points: Floats) -> Floats:
    return np.array((points.min(axis=0), points.max(axis=0)))
