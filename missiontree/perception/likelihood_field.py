"""The lidar's sensor model: each return is scored by how near it falls to a wall of the map."""

import math
from collections.abc import Generator

import numpy as np
import scipy
from numpy.typing import NDArray

from missiontree.geometry import Floats, Map
from missiontree.geometry.arrays import thinned
from missiontree.geometry.faces import faces_of
from missiontree.perception.free_space import FreeSpace
from missiontree.perception.sensor_model import is_elsewhere

BEAMS = 60
_SHARP, _BLURRED = 0.1, 0.35  # m
_RIM = 0.5  # m; a map may end at its outer walls, and half of their returns fall just beyond
_OUTLIERS = 0.1
_INDEPENDENT_BEAMS = 10.0  # neighbouring beams share their errors, so a whole scan is worth only this many
_IF_LOST = -0.85  # a beam's mean score in a place that is only somewhat like the true one
_OFF_THE_FLOOR = -4.0
_RIVALS, _POSES_PER_RIVAL = 24, 80  # the best places of a search, which all get an equal start
_POSES_PER_PASS = 512  # keeps the work in the processor's cache
_TRIES_PER_SQUARE_METRE, _MOST_TRIES, _TRIES_PER_SLICE = 600, 1_500_000, 10_000
_FEWEST_TRIES, _MOST_SLICES = 50_000, 60
_STEPS = 4096  # scores are whole numbers of these parts, which add up alike on every processor


class LikelihoodField:
    """A reading is an array of points in the robot's frame, from `beams_of`. The map must be upright."""

    spread = 0.35
    jitter = (0.025, 0.01)
    tie = 0.6

    def __init__(self, floor_plan: Map) -> None:
        self._grid = floor_plan.grid
        # Only a wall's face returns a beam, however thick it is drawn.
        faces = faces_of(floor_plan.occupied)
        rim = self._rim = math.ceil(_RIM / self._grid.resolution)
        padded = scipy.ndimage.distance_transform_edt(~np.pad(faces, rim)) * self._grid.resolution
        self.distances: Floats = padded[rim:-rim, rim:-rim].astype(np.float32)
        self._sharp = _table(padded, max(_SHARP, 1.2 * self._grid.resolution))
        self._blurred = _table(padded, _BLURRED)
        self._is_floor = floor_plan.free.reshape(-1)

    @staticmethod
    def beams_of(points: Floats) -> Floats:
        """Evenly spread in space, so that one thing close by, perhaps unmapped, cannot outvote the room."""
        spread = thinned(points, 0.15)
        return spread.take(np.linspace(0, len(spread) - 1, min(len(spread), BEAMS)).astype(int), axis=0)

    def guesses(self, count: int, rng: np.random.Generator) -> Floats:
        return np.empty((count, 0))

    def log_likelihoods(self, poses: Floats, reading: Floats) -> Floats:
        off_the_floor = ~self._is_floor[self._grid.flat_indices(poses[:, :2])]
        scores = _worth(reading) * self._scores(self._sharp, poses, reading)
        return np.where(off_the_floor, scores + _OFF_THE_FLOOR, scores)

    def log_likelihood_if_lost(self, reading: Floats) -> float:
        return _worth(reading) * _IF_LOST

    def search(
        self, reading: Floats, space: FreeSpace, count: int, rng: np.random.Generator
    ) -> Generator[None, None, Floats]:
        """The poses on the whole map that fit one scan best. It yields between slices of a few ms."""
        best: Floats = np.empty((0, 3))
        scores, few = np.empty(0), reading[::2]
        total = min(max(space.area * _TRIES_PER_SQUARE_METRE + count, _FEWEST_TRIES), _MOST_TRIES)
        slices = min(math.ceil(total / _TRIES_PER_SLICE), _MOST_SLICES)
        for _ in range(slices):
            tries = space(math.ceil(total / slices), rng)
            best = np.vstack((best, tries))
            scores = np.concatenate((scores, self._scores(self._blurred, tries, few)))
            kept = np.argsort(-scores, kind="stable")[:count]
            best, scores = best[kept], scores[kept]
            yield
        for table, step in (
            (self._blurred, 0.2),
            (self._blurred, 0.1),
            (self._sharp, 0.07),
            (self._sharp, 0.04),
        ):
            best = yield from self._climb(table, best, few, step, rng)
        # How many tries came near each place was luck, which must not decide between look-alike places.
        for _ in range(2):  # again, since two leaders may have climbed to one place
            yield
            leaders, others = self.leaders(best, reading)
            rivals = leaders.repeat(_POSES_PER_RIVAL, axis=0)
            for step in (0.1, 0.05, 0.02):
                rivals = yield from self._climb(self._sharp, rivals, reading, step, rng)
            best = np.vstack((rivals, others[: max(count - len(rivals), 0)]))
        return best

    def leaders(self, poses: Floats, points: Floats) -> tuple[Floats, Floats]:
        """The best pose in each of the best few places; and the poses elsewhere, best first."""
        ranked = poses[np.argsort(-self._scores(self._sharp, poses, points), kind="stable")]
        leaders: list[Floats] = []
        while len(ranked) and len(leaders) < _RIVALS:
            leaders.append(ranked[0])
            ranked = ranked[is_elsewhere(ranked, ranked[0], self.spread)]
        return np.array(leaders), ranked

    def polish(self, poses: Floats, reading: Floats, rng: np.random.Generator) -> Floats:
        """The best fit within a few centimetres of each pose."""
        for step in (0.04, 0.02, 0.01):
            nudges = np.vstack((np.zeros(3), rng.normal(0, (step, step, step / 4), (100, 3))))
            scores = self._scores(self._sharp, (poses[:, None] + nudges).reshape(-1, 3), reading)
            poses = poses + nudges[scores.reshape(len(poses), -1).argmax(axis=1)]
        return poses

    def _climb(
        self, table: Floats, poses: Floats, points: Floats, step: float, rng: np.random.Generator
    ) -> Generator[None, None, Floats]:
        scores = self._scores(table, poses, points)
        for attempt in range(4):
            if attempt % 2 == 0:
                yield
            tries = poses + rng.standard_normal(poses.shape, dtype=np.float32) * (step, step, step / 3)
            tried = self._scores(table, tries, points)
            poses = np.where((tried > scores)[:, None], tries, poses)
            scores = np.maximum(tried, scores)
        return poses

    def _scores(self, table: Floats, poses: Floats, points: Floats) -> Floats:
        """Each pose's mean score a beam.

        Turning and shifting every beam is one matrix product for each axis.
        """
        (width, height), flat, count = table.shape, table.reshape(-1), len(poses)
        if not len(points):
            return np.zeros(count)
        frames = np.empty((count, 4))
        frames[:, 0], frames[:, 1] = np.cos(poses[:, 2]), np.sin(poses[:, 2])
        frames[:, 2:] = (poses[:, :2] - self._grid.origin) / self._grid.resolution + self._rim + 1
        (x, y), one = (points / self._grid.resolution).T, np.ones(len(points))
        to_x, to_y = np.array(((x, -y, one, 0 * one), (y, x, 0 * one, one)))
        scores, each = np.empty(count), one.astype(np.float32)
        for first in range(0, count, _POSES_PER_PASS):
            part = frames[first : first + _POSES_PER_PASS]
            i, j = part @ to_x, part @ to_y
            cells = i.clip(0, width - 1, out=i).astype(np.int32)
            cells *= height
            cells += j.clip(0, height - 1, out=j).astype(np.int32)
            scores[first : first + _POSES_PER_PASS] = flat.take(cells, mode="clip") @ each
        return scores / (len(points) * _STEPS)


def _table(distances: Floats, sigma: float) -> NDArray[np.float32]:
    """With an edge of outliers, which is where returns from far off the map are sent."""
    scores = np.log((1 - _OUTLIERS) * np.exp(-0.5 * np.minimum(distances / sigma, 8) ** 2) + _OUTLIERS)
    whole: NDArray[np.float32] = np.rint(
        _STEPS * np.pad(scores, 1, constant_values=math.log(_OUTLIERS))
    ).astype(np.float32)
    return whole


def _worth(reading: Floats) -> float:
    return _INDEPENDENT_BEAMS * min(len(reading) / 30, 1.0)
