"""The scans of a pose graph's keyframes, and where a new one lies among the old ones."""

import cmath
import math

import numpy as np
import scipy

from missiontree.geometry import Cloud, Floats, Mask, Pose
from missiontree.geometry.arrays import as_complex, dot, lengths, rotated
from missiontree.perception.correlation import best_fit
from missiontree.perception.pose_graph import PoseGraph
from missiontree.perception.scan_matching import ScanMatcher

PLACE = 5  # keyframes on each side of an old one, that make up its place
FEWEST_POINTS = 30
_VIEW = 5  # keyframes before the new one, that make up its view
_RANGE = 10.0  # m; farther returns are left out of a search
_CLEAR_VIEW = 0.1  # m on each side of a line of sight
_LEAST_SCORE, _CLOSEST_RIVAL = 0.45, 0.9
_FEWEST_SHARED, _PULL = 16, 0.25  # for a narrow search
_CORRIDOR = 0.7  # how nearly all the walls in a view are parallel, from 0 to 1
_WIDE_DOUBT = np.diag((0.3**2, 0.3**2, 0.1**2))


class Places:
    """Among like doors, or along a bare corridor, a search has a rival fit, and then none is believed."""

    def __init__(self, graph: PoseGraph, noisiest_range: float) -> None:
        self.clouds: list[Cloud] = []  # each in the frame of its own pose
        self._graph, self._noisiest_range = graph, noisiest_range
        self._known_patches: dict[int, Floats] = {}

    def in_view(self, new: int, candidates: Mask) -> Mask:
        """Those keyframes that no wall hides."""
        numbers, in_view = np.flatnonzero(candidates), np.zeros_like(candidates)
        ways = as_complex(self._graph.pose(new).to_local(self._graph.poses[numbers, :2]))[:, None]
        along = as_complex(self.clouds[new].points) * np.exp(-1j * np.angle(ways))
        is_in_the_way = (along.real > 0) & (along.real < np.abs(ways)) & (np.abs(along.imag) < _CLEAR_VIEW)
        in_view[numbers] = ~is_in_the_way.any(axis=1)
        return in_view

    def search_widely(self, old: int, new: int, shift: float, turn: float) -> Pose | None:
        """Roughly the new keyframe's pose, if it sees the old one's place."""
        guess = self._graph.pose(new)
        place, view = self._surface(self._around(old, new, 2 * PLACE), guess, -shift), self._view(new, 0.2)
        if len(view) < FEWEST_POINTS or not len(place):
            return None
        fit = best_fit(guess.to_local(view[:, :2]), place[:, :2], guess, shift, turn)
        return fit.pose if fit.score >= _LEAST_SCORE and fit.rival <= _CLOSEST_RIVAL * fit.score else None

    def search_narrowly(self, old: int, new: int, shift: float, turn: float) -> Pose | None:
        """The same, when the drift is so small that what the two have in common is known."""
        guess = self._graph.pose(new)
        place, view = (
            self._surface(self._around(old, new, 2 * PLACE), guess, -shift / 2),
            self._view(new, 0.1),
        )
        if not len(place) or len(view := view[_have_counterparts(view, place, shift)]) < _FEWEST_SHARED:
            return None
        fit = best_fit(guess.to_local(view[:, :2]), place[:, :2], guess, shift, turn, _PULL)
        if fit.score < _LEAST_SCORE:
            return None
        doubled = complex((as_complex(view[:, 2:4]) ** 2).mean())
        if abs(doubled) > _CORRIDOR:  # it tells only the heading, and the place across it
            across = cmath.sqrt(doubled / abs(doubled))
            step = across * (complex(*(fit.pose.position - guess.position)) / across).real
            return Pose(guess.x + step.real, guess.y + step.imag, fit.pose.theta)
        return fit.pose if fit.rival <= _CLOSEST_RIVAL * fit.score else None

    def match(self, old: int, new: int, guess: Pose) -> tuple[Pose, Floats, float]:
        """The new keyframe's exact pose, its covariance, and the share of its scan that lies on the place."""
        matcher = ScanMatcher(noisiest_range=self._noisiest_range)
        place = self._surface(self._around(old, new, PLACE), guess, 0.0)
        pose, overlap = matcher.match_against(place, self.clouds[new].moved(guess), guess, _WIDE_DOUBT)
        return pose, matcher.covariance, overlap

    def _around(self, old: int, new: int, reach: int) -> range:
        """The keyframes round `old`, short of those next to `new`."""
        first, last = (0, new - PLACE) if old < new else (new + PLACE, len(self.clouds) - 1)
        return range(max(old - reach, first), min(old + reach, last) + 1)

    def _view(self, new: int, spacing: float) -> Floats:
        pose = self._graph.pose(new)
        view = self._surface(range(new - _VIEW, new + 1), pose, -math.inf)
        view = view[lengths(view[:, :2] - pose.position) < _RANGE]
        sparse: Floats = view[np.unique(as_complex(np.floor(view[:, :2] / spacing)), return_index=True)[1]]
        return sparse

    def _surface(self, numbers: range, seen_from: Pose, least_gap: float) -> Floats:
        """Their patches, without the far sides of walls: the pose must be `least_gap` in front of each."""
        parts = [self._patches(number) for number in numbers]
        patches = np.concatenate(parts)
        poses = self._graph.poses[numbers].repeat([len(part) for part in parts], axis=0)
        patches[:, :2] = rotated(patches[:, :2], poses[:, 2]) + poses[:, :2]
        patches[:, 2:4] = rotated(patches[:, 2:4], poses[:, 2])
        facing: Floats = patches[dot(seen_from.position - patches[:, :2], patches[:, 2:4]) > least_gap]
        return facing

    def _patches(self, number: int) -> Floats:
        """In the keyframe's own frame, and facing it."""
        if number not in self._known_patches:
            patches = ScanMatcher(noisiest_range=self._noisiest_range).patches_of(self.clouds[number])
            patches[dot(patches[:, :2], patches[:, 2:4]) > 0, 2:4] *= -1
            self._known_patches[number] = patches
        return self._known_patches[number]


def _have_counterparts(patches: Floats, others: Floats, reach: float) -> Mask:
    """Whether one of the others lies straight before or behind each patch, and faces the same way.

    With only those patches, a fit gains nothing by sliding to where more overlaps.
    """
    probes = patches[:, None, :2] + np.arange(-reach, reach, 0.1)[:, None] * patches[:, None, 2:4]
    gaps, nearest = scipy.spatial.KDTree(others[:, :2]).query(probes, distance_upper_bound=0.08)
    likeness = dot(others[:, 2:4].take(nearest, axis=0, mode="clip"), patches[:, None, 2:4])
    found: Mask = (np.isfinite(gaps) & (likeness > 0.8)).any(axis=1)
    return found
