"""Choosing what to sweep next: a straight lane across open floor, or the start of an edge."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from missiontree.geometry import Floats, Grid, Mask, Pose
from missiontree.geometry.arrays import as_complex, as_points, thinned
from missiontree.planning.maps.swept import Swept
from missiontree.planning.search.survey import Survey

_OVERLAP = 0.035  # m between lanes
_LANE_CELLS, _BAND = 6, 5  # from one lane to the next; that lie well within one
_WALL_THICKNESS = 0.05  # m
_TO_PASS, _TO_TURN = 0.02, 0.05  # m beyond the body's radius; beyond its turning radius
_DARK_END = 0.16  # m
_UNSWEEPABLE = 0.06  # m from an obstacle, within which the map is too coarse to tell
_MOST_TRIES = 4
_BRIDGED = 0.5  # m of swept floor that a lane runs on across
_USUAL_COST = 1.6  # of a metre, in a survey
_TURNING_COST, _NEARBY = 0.7, 1.8  # m of driving: for starting a lane; that is not worth saving
_LEAST_LANE, _LEAST_PATCH, _LEAST_EDGE = 0.4, 0.2, 0.15  # of the width squared
_LEAST_YIELD = 0.025  # of the floor driven over on the way to a patch, which must be new
_MID_FLOOR_SHARE, _CROSSWISE_SHARE = 0.45, 0.6  # of its worth, for a lane that splits the floor, or turns
_EDGE_BAND, _MID_EDGE_COST = (0.7, 2.5)  # body widths from an obstacle; m of driving, for a start in mid-edge
_ALONG = np.array(((0, 1, 0), (0, 1, 0), (0, 1, 0)))  # joins cells along the first axis only


@dataclass(frozen=True)
class Lane:
    start: Floats
    end: Floats
    heading: float
    worth: float
    first_floor: Floats  # that it should sweep, however soon it is cut short


class Floor:
    """The known floor on a grid whose first axis runs along `heading`."""

    def __init__(self, survey: Survey, swept: Swept, heading: float) -> None:
        window, costmap, footprint = survey.window, survey.costmap, survey.costmap.footprint
        self._survey, self._heading, self._width = survey, heading, 2 * footprint.radius
        self._cell = (self._width - _OVERLAP) / _LANE_CELLS
        frame, coarse = Pose(theta=heading), window.grid
        is_known = np.isfinite(survey.field.totals) & (window.seen | costmap.has_plan)
        known = frame.to_local(np.vstack((coarse.centres_of(np.argwhere(is_known)), survey.pose.position)))
        low = np.floor(known.min(axis=0) / self._cell - self._width / self._cell - 2) * self._cell
        width, height = ((known.max(axis=0) + self._width - low) / self._cell + 2).astype(int).tolist()
        grid = Grid((float(low[0]), float(low[1])), self._cell, (width, height))
        self._points = frame.to_world(grid.centres())
        middle = self._points[width // 2, height // 2]
        obstacles = costmap.obstacles_near(middle, math.hypot(width, height) * self._cell / 2)
        self._room, self._nearest = _room_from(np.concatenate((costmap.suspects, obstacles)), frame, grid)
        cells = coarse.flat_indices(self._points)
        self._costs = survey.field.totals.reshape(-1)[cells]
        self._is_known = is_known.reshape(-1)[cells]
        self._can_turn = self._is_known & (self._room > footprint.turning_radius + _TO_TURN)
        self._is_swept = swept.holds(self._points)
        self._is_left = (self._room > _UNSWEEPABLE) & ~self._is_swept
        self._is_left &= swept.tries_at(self._points) < _MOST_TRIES

    def best_lane(self, leaves_edges: bool) -> Lane | None:
        """A lane beside swept floor or a wall is preferred, so that each follows on from the last."""
        is_wanted = self._is_left & self._can_turn_within(self._width / 2 - _TO_PASS)
        if leaves_edges:
            is_wanted &= self._is_known & (self._room > self._width - _OVERLAP / 2)
        wanted = is_wanted.astype(np.float32)
        gains = scipy.ndimage.correlate1d(wanted, np.ones(_BAND), axis=1, mode="constant")
        bridge = np.ones((round(_BRIDGED / self._cell), 1))
        runs, count = scipy.ndimage.label(
            ((gains > 0) | scipy.ndimage.binary_closing(gains > 0, bridge)) & self._can_turn, _ALONG
        )
        if not count:
            return None
        rows, columns = runs.nonzero()
        numbers = runs[rows, columns] - 1
        areas, lengths = (
            np.bincount(numbers, gains[rows, columns]) * self._cell**2,
            np.bincount(numbers) * self._cell,
        )
        first = np.unique(numbers, return_index=True)[1]
        ends = np.stack((rows[first], rows[first] + np.bincount(numbers) - 1)), columns[first]
        beside = np.pad(wanted, ((0, 0), (_BAND, _BAND)))
        sides = [
            np.bincount(numbers, beside[rows, columns + _BAND + at])
            for at in (-(_BAND // 2) - 1, _BAND - _BAND // 2)
        ]
        split = np.minimum(*sides) * self._cell / lengths
        away = self._costs[ends].min(axis=0) / _USUAL_COST
        yields = areas / ((away + lengths + _TURNING_COST) * self._width)
        is_worthwhile = areas > (_LEAST_LANE if leaves_edges else _LEAST_PATCH) * self._width**2
        is_worthwhile &= leaves_edges | (yields > _LEAST_YIELD) | (areas > 2 * self._width**2)
        # What is near comes first, however small, since coming back for it would cost far more.
        worths = areas / (lengths + _TURNING_COST) / (away + _NEARBY) ** 1.5
        worths = np.where(is_worthwhile, worths * (1 - (1 - _MID_FLOOR_SHARE) * np.sqrt(split)), 0.0)
        if not worths[best := int(worths.argmax())]:
            return None
        (low, high), column = ends[0][:, best], int(ends[1][best])
        start, end = self._points[(low, high), column]
        if self._costs[high, column] < self._costs[low, column]:
            start, end = end, start
        strip = np.s_[low : high + 1, max(column - _BAND // 2, 0) : column + _BAND - _BAND // 2]
        floor = self._points[strip][is_wanted[strip]]
        from_start = np.abs(as_complex(floor - start))
        return Lane(
            start, end, self._heading, float(worths[best]), floor[from_start < from_start.min() + self._width]
        )

    def best_edge(self) -> tuple[Floats, Floats] | None:
        """Where to start on an edge, with it on the right; and the floor there that should be swept."""
        reach = self._survey.costmap.footprint.turning_radius + _TO_TURN
        is_edge = (
            self._is_left & (self._room < _EDGE_BAND * self._width) & self._can_turn_within(reach - _TO_PASS)
        )
        is_edge &= ~scipy.ndimage.binary_dilation(
            self._is_swept
        )  # a strip so thin may be an error of the map
        pieces, _ = scipy.ndimage.label(is_edge, np.ones((3, 3)))
        least = _LEAST_EDGE * (self._width / self._cell) ** 2
        is_edge &= np.bincount(pieces.reshape(-1))[pieces] >= least
        if not is_edge.any():
            return None
        stands = scipy.ndimage.distance_transform_edt(
            ~self._roomy(), return_distances=False, return_indices=True
        )
        cells = np.argwhere(is_edge)
        to_wall = self._nearest[is_edge] / np.abs(self._nearest[is_edge])
        behind = np.clip(
            cells + np.rint(as_points(-3j * to_wall)).astype(int), 0, np.array(is_edge.shape) - 1
        )
        rows, columns = stands[:, is_edge]
        is_mid_edge = scipy.ndimage.binary_dilation(is_edge)[behind[:, 0], behind[:, 1]]
        best = int((self._costs[rows, columns] / _USUAL_COST + _MID_EDGE_COST * is_mid_edge).argmin())
        is_near = np.abs(as_complex(cells - cells[best])) * self._cell < self._width
        return self._points[rows[best], columns[best]], self._points[is_edge][is_near]

    def _roomy(self) -> Mask:
        """Where it can turn; but clear of any dark end that a wall may have, wherever there is the room."""
        is_roomy = self._can_turn & (self._room > self._survey.costmap.footprint.turning_radius + _DARK_END)
        is_roomiest: Mask = self._room >= scipy.ndimage.maximum_filter(self._room, 3) - self._cell / 4
        return is_roomy | (self._can_turn & is_roomiest)

    def _can_turn_within(self, distance: float) -> Mask:
        if not self._can_turn.any():
            return self._can_turn
        is_near: Mask = scipy.ndimage.distance_transform_edt(~self._can_turn) * self._cell < distance
        return is_near


def choose_lane(floors: list[Floor], swept: Swept, leaves_edges: bool) -> Lane | None:
    lanes = [lane for floor in floors if (lane := floor.best_lane(leaves_edges))]
    keeps_on = (None, swept.lane_heading)
    return max(
        lanes,
        key=lambda lane: (
            lane.worth * (1 if lane.heading in keeps_on or not leaves_edges else _CROSSWISE_SHARE)
        ),
        default=None,
    )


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
