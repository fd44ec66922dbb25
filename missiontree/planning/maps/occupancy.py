"""Occupancy grids: where beams ended, where they passed, and what is unknown."""

import math
import mmap
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from missiontree.geometry import Cloud, Floats, Grid, Ints, Map, Mask
from missiontree.geometry.arrays import Complexes, as_complex, as_points, cross, expand_runs

RESOLUTION = 0.05  # m
TRUSTED_RANGE = 3.2  # m; a Neato's farther returns are too noisy to place
_NEAR_RANGE = 1.5  # m
_MISS, GUESS = -1.0, 2.0
_MOST = 40.0
_CREST, _ACROSS = 0.6, np.array((-2, -1, 1, 2))  # a share of the evidence, and cells across a wall
_LEAST_CROSSING = 0.6  # sine of the angle between a beam and a surface


def lazy_zeros(shape: tuple[int, ...], kind: type[np.generic]) -> NDArray[Any]:
    """Zeros that cost nothing until they are written. numpy may clear a huge grid at once."""
    count = math.prod(shape)
    pages = mmap.mmap(-1, max(count * np.dtype(kind).itemsize, 1), access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, kind, count).reshape(shape)


class OccupancyGrid:
    """A beam with no return clears nothing. Each occupied cell keeps where its surface lies and which way
    it runs.

    Only a beam that crosses the surface tells against it, so a thin wall seen edge-on stays.
    """

    def __init__(
        self, grid: Grid, trusted_range: float = TRUSTED_RANGE, hits: tuple[float, float] = (5.0, 2.0)
    ) -> None:
        """`hits` are the misses that a near and a far return outweigh, as a beam can miss a thin thing."""
        self.grid = grid
        self._range = trusted_range
        self._hits = hits
        self.evidence = lazy_zeros(grid.shape, np.float32)
        self.seen: Mask = lazy_zeros(grid.shape, np.bool_)
        self._directions = lazy_zeros(grid.shape, np.uint8)  # a bit for each in which a beam has passed
        self.surface = lazy_zeros((*grid.shape, 2), np.float32)
        self._tangents = lazy_zeros((*grid.shape, 2), np.float32)

    def add(self, cloud: Cloud) -> None:
        if not len(cloud):
            return
        ranges = cloud.ranges
        beams = (cloud.points - cloud.origins) / ranges[:, None]
        cells = self.grid.cells_of(cloud.points)
        trusted = ((ranges < self._range) & ~cloud.is_moving & self.grid.contains(cells)).nonzero()[0]
        hit = (cells[:, 0] * self.grid.shape[1] + cells[:, 1])[trusted]
        passed, beam_numbers = self._cells_passed(cloud.origins, beams, ranges)
        self.seen.reshape(-1)[passed] = True
        directions = _eighths(as_complex(beams))
        self._directions.reshape(-1)[passed] |= np.left_shift(np.uint8(1), directions).take(beam_numbers)

        evidence, tangents = self.evidence.reshape(-1), self._tangents.reshape(-1, 2)
        doubted = (evidence.take(passed) > 0).nonzero()[0]
        passed = passed[doubted]
        crossing = cross(tangents.take(passed, axis=0), beams.take(beam_numbers[doubted], axis=0))
        missed, before = passed[np.abs(crossing) > _LEAST_CROSSING], evidence[hit]
        evidence[missed] += _MISS
        evidence[hit] = before
        weights = np.where(ranges[trusted] < _NEAR_RANGE, *self._hits)
        self._mark(hit, cloud.points.take(trusted, axis=0), weights)
        tangents[hit] = _tangents(cloud.points, beams).take(trusted, axis=0)

    def add_guesses(self, points: Floats) -> None:
        """Mark, weakly, a line of points where a surface is thought to be."""
        cells = self.grid.flat_indices(points)
        new = self.evidence.reshape(-1)[cells] <= 0
        if new.any():
            self._mark(cells[new], points[new], GUESS)
            self._tangents.reshape(-1, 2)[cells[new]] = _tangents(
                points, np.tile((0.7, 0.7), (len(points), 1))
            )[new]

    def as_map(self, corners: Floats, is_crisp: bool = False) -> Map:
        """The part that has been seen, which must lie between these corners."""
        window, part = self.grid.around(corners.mean(axis=0), float(np.ptp(corners, axis=0).max()) / 2)
        seen = np.argwhere(self.seen[window])
        (i, j), (k, m) = (
            (np.maximum(seen.min(axis=0) - 4, 0), seen.max(axis=0) + 5) if len(seen) else ((0, 0), (1, 1))
        )
        occupied, unknown = self.evidence[window][i:k, j:m] > 0, ~self.seen[window][i:k, j:m]
        if is_crisp:
            is_fringe = self._fringe(window)[i:k, j:m]
            occupied, unknown = (
                occupied & ~is_fringe,
                unknown | (is_fringe & scipy.ndimage.maximum_filter(unknown, 3)),
            )
        return Map(part.window((int(i), int(j)), (occupied.shape[0], occupied.shape[1])), occupied, unknown)

    def _fringe(self, window: tuple[slice, slice]) -> Mask:
        """The occupied cells there that stand just before or behind a much surer part of their wall."""
        evidence, is_fringe = self.evidence[window], np.zeros_like(self.seen[window])
        cells = np.argwhere(evidence > 0)
        normals = as_points(1j * as_complex(self._tangents[window][tuple(cells.T)].astype(float)))
        beside = np.rint(cells + _ACROSS[:, None, None] * normals).astype(int)
        beside = np.clip(beside, 0, np.array(evidence.shape) - 1)
        surest = evidence[beside[..., 0], beside[..., 1]].max(axis=0, initial=0)
        is_fringe[tuple(cells.T)] = evidence[tuple(cells.T)] < _CREST * surest
        return is_fringe

    def add_obstacle(self, points: Floats) -> None:
        """Mark something that was felt and not seen."""
        self._mark(self.grid.flat_indices(points), points, _MOST)

    def is_crisscrossed(self, points: Floats) -> Mask:
        """Whether beams have passed each point in two ways that no thin wall could lie along."""
        bits = self._directions_at(points)
        is_crisscrossed: Mask = bits & (bits >> 3 | bits >> 4) & 0xFF > 0
        return is_crisscrossed

    def is_crossed(self, points: Floats, ways: Complexes) -> Mask:
        """Whether a beam has passed each point's cell at 45 degrees or more to its way."""
        is_crossed: Mask = (self._directions_at(points) >> _eighths(ways)) & 0b111000 > 0
        return is_crossed

    def erase(self, points: Floats) -> None:
        self.evidence.reshape(-1)[self.grid.flat_indices(points)] = 0.0

    def _directions_at(self, points: Floats) -> Ints:
        """Each cell's eight bits twice over, so that a shift turns them."""
        bits: Ints = self._directions.reshape(-1)[self.grid.flat_indices(points)].astype(int)
        return bits | bits << 8

    def _mark(self, cells: Ints, points: Floats, weights: Floats | float) -> None:
        evidence = self.evidence.reshape(-1)
        surface = self.surface.view(np.complex64).reshape(-1)
        before = evidence[cells]
        kept = np.where(before > 0, 0.6, 0.0)
        surface[cells] = kept * surface[cells] + (1 - kept) * as_complex(points)
        evidence[cells] = np.minimum(np.maximum(before, 0) + weights, _MOST)
        self.seen.reshape(-1)[cells] = True

    def _cells_passed(self, origins: Floats, beams: Floats, ranges: Floats) -> tuple[Ints, Ints]:
        """Cells along every beam, short of its end, and which beam each belongs to."""
        step = 0.8 * self.grid.resolution
        counts = (np.minimum(np.maximum(ranges - step, 0), self._range - 0.1) / step).astype(int) + 1
        beam_numbers, steps = expand_runs(counts)
        starts = ((origins - self.grid.origin) / self.grid.resolution).T.astype(np.float32)
        strides = (0.8 * beams).T.astype(np.float32)
        places = starts.repeat(counts, axis=1) + strides.repeat(counts, axis=1) * steps.astype(np.float32)
        i, j = places.astype(np.intp)
        return np.ravel_multi_index((i, j), self.grid.shape, mode="clip"), beam_numbers


def _eighths(directions: Complexes) -> NDArray[np.uint8]:
    """Which eighth of a half turn each lies in."""
    return (np.arctan2(directions.imag, directions.real) % math.pi * (8 / math.pi)).astype(np.uint8) % 8


def _tangents(points: Floats, beams: Floats) -> Floats:
    """The way the surface runs at each point, towards a near neighbour; for a lone point, across its beam."""
    places, numbers = as_complex(points), np.arange(len(points))
    back, on = places.take(numbers - 2, mode="wrap") - places, places.take(numbers + 2, mode="wrap") - places
    chords = np.where(np.abs(back) < np.abs(on) + 1e-9, back, on)  # evenly spaced guesses would tie
    spans = np.abs(chords)
    is_near = (spans > 0) & (spans < 0.25)
    return as_points(np.where(is_near, chords / np.maximum(spans, 1e-9), 1j * as_complex(beams)))
