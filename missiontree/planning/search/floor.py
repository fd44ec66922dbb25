"""What is known of the floor, and what is left of it to sweep."""

import math
from functools import cached_property

import numpy as np
import scipy

from missiontree.geometry import Floats, Grid, Ints, Mask, Pose
from missiontree.geometry.arrays import as_complex, thinned
from missiontree.planning.maps.swept import Swept
from missiontree.planning.search.survey import Survey

OVERLAP = 0.035  # m between lanes
TO_TURN = 0.05  # m beyond the turning radius
_LANE_CELLS = 6  # from one lane to the next
_WALL_THICKNESS = 0.05  # m
_UNSWEEPABLE = 0.06  # m from an obstacle, within which the map is too coarse to tell
_MOST_TRIES = 4
_USUAL_COST = 1.6  # of a metre, in a survey


class Floor:
    """The known floor on a grid whose first axis runs along `heading`."""

    def __init__(self, survey: Survey, swept: Swept, heading: float, effort: float = math.inf) -> None:
        """`effort` limits all the driving, as a multiple of the swept area divided by the body's width."""
        window, costmap, footprint = survey.window, survey.costmap, survey.costmap.footprint
        self.costmap, self.footprint = costmap, footprint
        self.heading, self.width = heading, 2 * footprint.radius
        self.cell = (self.width - OVERLAP) / _LANE_CELLS
        frame, coarse = Pose(theta=heading), window.grid
        is_known = np.isfinite(survey.field.totals) & (window.seen | costmap.has_plan)
        known = frame.to_local(np.vstack((coarse.centres_of(np.argwhere(is_known)), survey.pose.position)))
        low = np.floor(known.min(axis=0) / self.cell - self.width / self.cell - 2) * self.cell
        width, height = ((known.max(axis=0) + self.width - low) / self.cell + 2).astype(int).tolist()
        self._grid = grid = Grid((float(low[0]), float(low[1])), self.cell, (width, height))
        self.points = frame.to_world(grid.centres())
        middle = self.points[width // 2, height // 2]
        obstacles = costmap.obstacles_near(middle, math.hypot(width, height) * self.cell / 2)
        self.room, self.nearest = _room_from(np.concatenate((costmap.suspects, obstacles)), frame, grid)
        cells = coarse.flat_indices(self.points)
        self.distances = survey.field.totals.reshape(-1)[cells] / _USUAL_COST  # m of driving, roughly
        self.is_seen = window.seen.reshape(-1)[cells]
        self.is_known = is_known.reshape(-1)[cells] & coarse.contains(coarse.cells_of(self.points))
        self.can_turn = self.is_known & (self.room > footprint.turning_radius + TO_TURN)
        self.spare_distance = effort * (swept.area + self.width**2) / self.width - swept.driven
        self.is_swept, self.was_hugged = swept.holds(self.points), swept.was_hugged(self.points)
        self.is_left = (self.room > _UNSWEEPABLE) & ~self.is_swept
        self.is_left &= swept.tries_at(self.points) < _MOST_TRIES

    def can_turn_within(self, distance: float) -> Mask:
        return self._to_turning_room < distance

    def to_turning_room(self, points: Floats) -> Floats:
        return self._to_turning_room.reshape(-1)[self._indices(points)]

    def can_turn_at(self, points: Floats) -> Mask:
        return self.can_turn.reshape(-1)[self._indices(points)]

    def distance_to(self, point: Floats) -> float:
        return float(self.distances.flat[self._indices(point)])

    @cached_property
    def _to_turning_room(self) -> Floats:
        if not self.can_turn.any():
            return np.full(self.can_turn.shape, np.inf)
        distances: Floats = scipy.ndimage.distance_transform_edt(~self.can_turn) * self.cell
        return distances

    def _indices(self, points: Floats) -> Ints:
        return self._grid.flat_indices(Pose(theta=self.heading).to_local(points))


def wall_heading(obstacles: Floats) -> float:
    """The direction, within a quarter turn, that most of the walls run along or across."""
    points = as_complex(thinned(obstacles, _WALL_THICKNESS)[:: 1 + len(obstacles) // 1500])
    headings = np.radians(np.arange(0.0, 90.0, 0.5))
    turned = points * np.exp(-1j * headings)[:, None]
    sharpness = np.zeros(len(headings))
    for across in (turned.real, turned.imag) if len(points) else ():
        bins = ((across - across.min()) / _WALL_THICKNESS).astype(int)
        bins += np.arange(len(headings))[:, None] * (size := int(bins.max()) + 1)
        counts = np.bincount(bins.reshape(-1), minlength=size * len(headings)).reshape(-1, size)
        sharpness += ((counts[:, 1:] + counts[:, :-1]) ** 2).sum(axis=1)
    return float(headings[sharpness.argmax()])


def _room_from(obstacles: Floats, frame: Pose, grid: Grid) -> tuple[Floats, np.ndarray]:
    """For each cell: how far it is to the nearest obstacle, and the way there as x + iy."""
    local = frame.to_local(obstacles)
    local = local[grid.contains(grid.cells_of(local))]
    surfaces = np.full(grid.shape, complex(math.inf))
    surfaces.reshape(-1)[grid.flat_indices(local)] = as_complex(local)
    i, j = scipy.ndimage.distance_transform_edt(
        np.isinf(surfaces), return_distances=False, return_indices=True
    )
    offsets = surfaces[i, j] - as_complex(grid.centres())
    return np.abs(offsets), offsets
