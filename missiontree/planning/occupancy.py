"""A window of the world around the robot: where beams ended, where they passed, and what is unknown."""

import numpy as np

from missiontree.geometry import Cloud, Floats, Grid, Ints, Mask
from missiontree.geometry.arrays import cross, lengths

RESOLUTION = 0.05  # m
SIZE = 240  # cells a side
_TRUSTED_RANGE = 3.2  # m; farther returns are too noisy to place
_NEAR_RANGE = 1.5  # m
# A beam can cross a cell and miss what is in it, so misses count for much less than hits.
_NEAR_HIT, _FAR_HIT, _MISS = 5.0, 2.0, -1.0
_MOST, _LEAST = 40.0, -3.0
_LEAST_CROSSING = 0.6  # sine of the angle between a beam and a surface


class LocalMap:
    """An occupancy grid that slides along with the robot.

    A beam with no return clears nothing. Each occupied cell keeps where its surface lies and which way
    it runs. Only a beam that crosses the surface tells against it, so a thin wall seen edge-on stays.
    """

    def __init__(self) -> None:
        half = SIZE * RESOLUTION / 2
        self.grid = Grid((-half, -half), RESOLUTION, (SIZE, SIZE))
        self.evidence = np.zeros(self.grid.shape)
        self.seen: Mask = np.zeros(self.grid.shape, dtype=bool)
        self.surface = np.zeros((*self.grid.shape, 2))
        self._tangents = np.zeros((*self.grid.shape, 2))

    def add(self, cloud: Cloud) -> None:
        if not len(cloud):
            return
        self._keep_in_view(cloud.origins[-1])
        ranges = cloud.ranges
        beams = (cloud.points - cloud.origins) / ranges[:, None]
        trusted = ranges < _TRUSTED_RANGE
        hit = self.grid.flat_indices(cloud.points[trusted])
        passed, beam_numbers = self._cells_passed(cloud.origins, beams, ranges)
        self.seen.reshape(-1)[passed] = True

        evidence, tangents = self.evidence.reshape(-1), self._tangents.reshape(-1, 2)
        missed = evidence[passed] <= 0
        doubted = np.flatnonzero(~missed)
        crossing = cross(tangents[passed[doubted]], beams[beam_numbers[doubted]])
        missed[doubted] = np.abs(crossing) > _LEAST_CROSSING
        before = evidence[hit]
        evidence[passed[missed]] = np.maximum(evidence[passed[missed]] + _MISS, _LEAST)
        evidence[hit] = np.maximum(before, 0.0)
        self._mark(cloud.points[trusted], np.where(ranges[trusted] < _NEAR_RANGE, _NEAR_HIT, _FAR_HIT))
        tangents[hit] = _tangents(cloud.points, beams)[trusted]

    def add_obstacle(self, points: Floats) -> None:
        """Mark something that was felt and not seen."""
        self._mark(points, np.full(len(points), _MOST))

    def add_free(self, points: Floats) -> None:
        """Mark ground that the robot has stood on."""
        self.seen.reshape(-1)[self.grid.flat_indices(points)] = True

    def _mark(self, points: Floats, weights: Floats) -> None:
        cells = self.grid.flat_indices(points)
        evidence, surface = self.evidence.reshape(-1), self.surface.reshape(-1, 2)
        kept = np.where(evidence[cells] > 0, 0.6, 0.0)[:, None]
        surface[cells] = kept * surface[cells] + (1 - kept) * points
        evidence[cells] = np.minimum(evidence[cells] + weights, _MOST)
        self.seen.reshape(-1)[cells] = True

    def _cells_passed(self, origins: Floats, beams: Floats, ranges: Floats) -> tuple[Ints, Ints]:
        """Cells along every beam, short of its end, and which beam each belongs to."""
        step = 0.8 * RESOLUTION
        counts = (np.clip(ranges - step, 0, _TRUSTED_RANGE - 0.1) / step).astype(int) + 1
        beam_numbers = np.repeat(np.arange(len(beams)), counts)
        along = step * (np.arange(len(beam_numbers)) - np.repeat(np.cumsum(counts) - counts, counts))
        i, j = (
            np.repeat(origins[:, axis] - self.grid.origin[axis], counts)
            + np.repeat(beams[:, axis], counts) * along
            for axis in (0, 1)
        )
        cells = ((i / RESOLUTION).astype(np.intp), (j / RESOLUTION).astype(np.intp))
        return np.ravel_multi_index(cells, self.grid.shape, mode="clip"), beam_numbers

    def _keep_in_view(self, position: Floats) -> None:
        shift = self.grid.cells_of(position) - SIZE // 2
        if np.abs(shift).max() * RESOLUTION < SIZE * RESOLUTION / 2 - _TRUSTED_RANGE - 0.3:
            return
        old = tuple(slice(max(by, 0), max(SIZE + min(by, 0), 0)) for by in shift)
        new = tuple(slice(max(-by, 0), max(SIZE - max(by, 0), 0)) for by in shift)
        for layer in (self.evidence, self.seen, self.surface, self._tangents):
            kept = layer[old].copy()
            layer.fill(0)
            layer[new] = kept
        self.grid = self.grid.window((int(shift[0]), int(shift[1])), self.grid.shape)


def _tangents(points: Floats, beams: Floats) -> Floats:
    """The way the surface runs at each point, towards a near neighbour; for a lone point, across its beam."""
    chords = np.stack([np.roll(points, shift, axis=0) - points for shift in (2, -2)])
    chords = chords[lengths(chords).argmin(axis=0), np.arange(len(points))]
    spans = lengths(chords)[:, None]
    return np.where((spans > 0) & (spans < 0.25), chords / np.maximum(spans, 1e-9), beams[:, ::-1] * (-1, 1))
