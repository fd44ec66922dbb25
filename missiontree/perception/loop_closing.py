"""Keyframes in a pose graph. Each new one is matched against places seen before, to take out the drift."""

import cmath
import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
import scipy

from missiontree.geometry import Cloud, Floats, Mask, Pose, wrap_angle
from missiontree.geometry.arrays import as_complex, dot, lengths, rotated
from missiontree.perception.correlation import best_fit
from missiontree.perception.pose_graph import Edge, PoseGraph
from missiontree.perception.scan_matching import ScanMatcher

_SPACING, _TURN = 0.3, 0.4  # m and rad between keyframes
_RECENT = 12  # keyframes that scan matching has already tied together
_LONG_AGO, _NOW_AND_THEN = 60, 12  # keyframes
_LOOSE = 40  # of the latest keyframes, that a tie to a near one may move
_PLACE, _VIEW = 5, 5  # keyframes on each side that make up an old place, and that make up the present one
_NEARBY = 2.5  # m within which two poses see much the same
_RANGE = 10.0  # m; farther returns are left out of the search
_MOST_PASSES = 2
_FEWEST_POINTS, _FEWEST_SHARED = 30, 16
_METRES_PER_RADIAN = 1.0  # a turn makes as much drift as this much driving
_SHORT_CUT, _CLEAR_VIEW = (
    3.0,
    0.1,
)  # m that a tie must save along the graph; m on each side of a line of sight
_PULL = 0.25
_CORRIDOR = 0.7  # how nearly all the walls in a view are parallel, from 0 to 1
_LEAST_OVERLAP_ON_A_MAP = 0.35  # less, since a short lidar sees much that the old place did not
_WIDEST_SHIFT, _WIDEST_TURN = 8.0, 0.7
_FAR = 15.0  # m along the graph, past which a revisit closes a loop and needs the wide search
_LEAST_SCORE, _CLOSEST_RIVAL, _LEAST_OVERLAP = 0.45, 0.9, 0.5
_SMALL_SHIFT, _SMALL_TURN = 0.1, 0.02  # a correction that can wait for the next optimisation
_AGREEING_SHIFT, _AGREEING_TURN, _CONFIRM_WITHIN = 0.3, 0.05, 6  # m, rad and keyframes
_MOST_STRAIN = 40.0  # squared sigmas
_LEAST_DOUBT = np.diag((0.01**2, 0.01**2, 0.002**2))  # of any step, since matching is surer than it should be
_WIDE_DOUBT = np.diag((0.3**2, 0.3**2, 0.1**2))


class _Drift(NamedTuple):
    """At most, for each metre since two poses were last tied."""

    shift: float
    turn: float


_DRIFT, _DRIFT_ON_A_MAP = _Drift(0.05, 0.006), _Drift(0.02, 0.003)


class _Keyframe(NamedTuple):
    cloud: Cloud  # in the robot's frame
    tracked: Pose  # as scan matching had it


class LoopCloser:
    def __init__(self, noisiest_range: float = math.inf, is_tracked_on_map: bool = False) -> None:
        """If it `is_tracked_on_map`, each scan has been matched to all the keyframes `tied_to_latest`."""
        self._is_tracked_on_map = is_tracked_on_map
        self._unexamined: int | None = None
        self.graph = PoseGraph()
        self.loops = 0
        self._noisiest_range = noisiest_range
        self._keyframes: list[_Keyframe] = []
        self._known_patches: dict[int, Floats] = {}
        self._unconfirmed: list[Edge] = []

    def add(self, cloud: Cloud, tracked: Pose, covariance: Floats) -> tuple[int, Pose]:
        """Takes a scan in the robot's frame, with its pose by scan matching and the covariance of that.

        Returns a pose in the graph and the step from there, which places the scan however the graph bends.
        """
        last = len(self._keyframes) - 1
        if last < 0:
            self.graph.add_pose(tracked)
        else:
            before = self._keyframes[last].tracked
            step = _step(before, tracked)
            if _is_within(step, _SPACING, _TURN):
                return last, step
            self.graph.add_pose(self.graph.pose(last).compose(step))
            self.graph.add_edge(Edge(last, last + 1, step, _information(covariance, before)))
        self._keyframes.append(_Keyframe(cloud, tracked))
        if last >= _RECENT and len(cloud) >= _FEWEST_POINTS:
            self._unexamined = last + 1
        return last + 1, Pose()

    def tighten(self) -> Iterator[None]:
        """With the drift gone, tie each keyframe to every other pass through its place, and optimise."""
        yield from self.graph.optimise()
        poses, count = self.graph.poses, len(self._keyframes)
        index, edges = scipy.spatial.KDTree(poses[:, :2]), []
        for number in range(count):
            near = np.array(index.query_ball_point(poses[number, :2], 2 * _NEARBY, return_sorted=True))
            near = near[np.abs(near - number) > _PLACE + 1]
            passes = [
                each for each in np.split(near, np.flatnonzero(np.diff(near) > _PLACE) + 1) if len(each)
            ]
            for other in passes[:_MOST_PASSES]:
                old = int(other[lengths(poses[other, :2] - poses[number, :2]).argmin()])
                edges.append(self._matched(old, number, self.graph.pose(number)))
        for edge in filter(None, edges):
            self.graph.add_edge(edge)
        yield from self.graph.optimise()

    def look_back(self) -> Iterator[None]:
        """If `add` has made a keyframe, tie it to earlier ones. It yields between slices of the work."""
        new, self._unexamined = self._unexamined, None
        if new is None:
            return
        yield
        hops = self.graph.hops_from(new, _METRES_PER_RADIAN)[: new - _RECENT]
        earlier, latest = self.graph.poses[: new - _RECENT], self.graph.poses[new]
        gaps = lengths(earlier[:, :2] - latest[:2])
        unlikeness = gaps + 0.5 * np.abs(np.angle(np.exp(1j * (earlier[:, 2] - latest[2]))))
        drift = _DRIFT_ON_A_MAP if self._is_tracked_on_map else _DRIFT
        shifts = np.minimum(0.3 + drift.shift * hops, _WIDEST_SHIFT)
        is_near, is_far = (hops <= _FAR) & (gaps < _NEARBY), (hops > _FAR) & (gaps < _NEARBY + shifts / 2)
        if self._is_tracked_on_map:
            is_near = self._in_view(new, is_near & (hops > gaps + _SHORT_CUT))
            is_far = (hops > _FAR) & (gaps < 2 * _NEARBY)
        # On ground that it is already tied to, it looks for other passes only now and then.
        is_on_old_ground = is_near[: max(new - _LONG_AGO, 0)].any()
        is_awaited = any(new - edge.second <= _CONFIRM_WITHIN for edge in self._unconfirmed)
        if is_on_old_ground and not is_awaited and new % _NOW_AND_THEN:
            is_far[:] = False
        if is_near.any():
            yield from self._tie(int(np.where(is_near, unlikeness, np.inf).argmin()), new)
        if is_far.any():
            old = int(np.where(is_far, unlikeness, np.inf).argmin())
            turn = min(0.05 + drift.turn * float(hops[old]), _WIDEST_TURN)
            guess = self._searched(old, new, float(shifts[old]), turn)
            yield
            if guess and (edge := self._matched(old, new, guess)):
                yield from self._confirm(edge)

    def tied_to_latest(self) -> Mask:
        """The keyframes that cannot have drifted far from the latest."""
        return self.graph.hops_from(len(self._keyframes) - 1, _METRES_PER_RADIAN) <= _FAR + _NEARBY

    def loose_end(self) -> Pose | None:
        """The nearest keyframe that is close by but not tied to the latest, seen from the latest."""
        if not self._keyframes:
            return None
        latest = self.graph.pose(len(self._keyframes) - 1)
        gaps = np.where(self.tied_to_latest(), np.inf, lengths(self.graph.poses[:, :2] - latest.position))
        return _step(latest, self.graph.pose(int(gaps.argmin()))) if gaps.min() < 3 * _NEARBY else None

    def _in_view(self, new: int, candidates: Mask) -> Mask:
        """Those that no wall hides."""
        numbers, in_view = np.flatnonzero(candidates), np.zeros_like(candidates)
        ways = as_complex(self.graph.pose(new).to_local(self.graph.poses[numbers, :2]))[:, None]
        along = as_complex(self._keyframes[new].cloud.points) * np.exp(-1j * np.angle(ways))
        is_in_the_way = (along.real > 0) & (along.real < np.abs(ways)) & (np.abs(along.imag) < _CLEAR_VIEW)
        in_view[numbers] = ~is_in_the_way.any(axis=1)
        return in_view

    def _tie(self, old: int, new: int) -> Iterator[None]:
        if self._is_tracked_on_map:  # the tracker has matched the two already
            step = _step(self.graph.pose(old), self.graph.pose(new))
            self.graph.add_edge(Edge(old, new, step, np.linalg.inv(4 * _LEAST_DOUBT)))
        elif edge := self._matched(old, new, self.graph.pose(new)):
            yield from self._accept(edge, held=max(new - _LOOSE, 1))

    def _searched(self, old: int, new: int, shift: float, turn: float) -> Pose | None:
        """Among like doors, or along a bare corridor, there is a rival fit, and then none is believed."""
        guess, is_on_map = self.graph.pose(new), self._is_tracked_on_map
        place = self._surface(self._place(old, new, 2 * _PLACE), guess, -shift / 2 if is_on_map else -shift)
        view = self._surface(range(new - _VIEW, new + 1), guess, -math.inf)
        view = view[lengths(view[:, :2] - guess.position) < _RANGE]
        view = view[
            np.unique(as_complex(np.floor(view[:, :2] / (0.1 if is_on_map else 0.2))), return_index=True)[1]
        ]
        if is_on_map and len(place):
            view = view[_have_counterparts(view, place, shift)]
        if len(view) < (_FEWEST_SHARED if is_on_map else _FEWEST_POINTS) or not len(place):
            return None
        fit = best_fit(guess.to_local(view[:, :2]), place[:, :2], guess, shift, turn, _PULL * is_on_map)
        if fit.score < _LEAST_SCORE:
            return None
        doubled = complex((as_complex(view[:, 2:4]) ** 2).mean())
        if is_on_map and abs(doubled) > _CORRIDOR:  # it tells only the heading, and the place across it
            across = cmath.sqrt(doubled / abs(doubled))
            step = across * (complex(*(fit.pose.position - guess.position)) / across).real
            return Pose(guess.x + step.real, guess.y + step.imag, fit.pose.theta)
        return fit.pose if fit.rival <= _CLOSEST_RIVAL * fit.score else None

    def _matched(self, old: int, new: int, guess: Pose) -> Edge | None:
        matcher, cloud = ScanMatcher(noisiest_range=self._noisiest_range), self._keyframes[new].cloud
        place = self._surface(self._place(old, new, _PLACE), guess, 0.0)
        pose, overlap = matcher.match_against(place, cloud.moved(guess), guess, _WIDE_DOUBT)
        if overlap < (_LEAST_OVERLAP_ON_A_MAP if self._is_tracked_on_map else _LEAST_OVERLAP):
            return None
        anchor = self.graph.pose(old)
        return Edge(old, new, _step(anchor, pose), _information(matcher.covariance, anchor))

    def _confirm(self, edge: Edge) -> Iterator[None]:
        """A loop is closed once a second keyframe calls for the same correction."""
        waiting = [each for each in self._unconfirmed if edge.second - each.second <= _CONFIRM_WITHIN]
        self._unconfirmed = [*waiting, edge]
        for other in waiting:
            since = _step(self.graph.pose(other.second), self.graph.pose(edge.second))
            disagreement = _step(self._implied(other).compose(since), self._implied(edge))
            if _is_within(disagreement, _AGREEING_SHIFT, _AGREEING_TURN) and (
                yield from self._accept(edge, self._is_tracked_on_map)
            ):
                yield from self._accept(other)
                self._unconfirmed = []
                self.loops += 1
                return

    def _accept(self, edge: Edge, is_urgent: bool = False, held: int = 1) -> Generator[None, None, bool]:
        correction = _step(self.graph.pose(edge.second), self._implied(edge))
        if is_urgent or not _is_within(correction, _SMALL_SHIFT, _SMALL_TURN):
            return (yield from self.graph.try_loop(edge, _MOST_STRAIN, held))
        self.graph.add_edge(edge)
        return True

    def _implied(self, edge: Edge) -> Pose:
        return self.graph.pose(edge.first).compose(edge.step)

    def _place(self, old: int, new: int, reach: int) -> range:
        """The keyframes round `old`, short of those next to `new`."""
        first, last = (0, new - _PLACE) if old < new else (new + _PLACE, len(self._keyframes) - 1)
        return range(max(old - reach, first), min(old + reach, last) + 1)

    def _surface(self, numbers: range, seen_from: Pose, least_gap: float) -> Floats:
        """Their patches, without the far sides of walls: the pose must be `least_gap` in front of each."""
        parts = [self._patches(number) for number in numbers]
        patches = np.concatenate(parts)
        poses = self.graph.poses[numbers].repeat([len(part) for part in parts], axis=0)
        patches[:, :2] = rotated(patches[:, :2], poses[:, 2]) + poses[:, :2]
        patches[:, 2:4] = rotated(patches[:, 2:4], poses[:, 2])
        facing: Floats = patches[dot(seen_from.position - patches[:, :2], patches[:, 2:4]) > least_gap]
        return facing

    def _patches(self, number: int) -> Floats:
        """In the keyframe's own frame, and facing it."""
        if number not in self._known_patches:
            patches = ScanMatcher(noisiest_range=self._noisiest_range).patches_of(
                self._keyframes[number].cloud
            )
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


def _step(first: Pose, second: Pose) -> Pose:
    step = first.inverse().compose(second)
    return step._replace(theta=wrap_angle(step.theta))


def _is_within(step: Pose, shift: float, turn: float) -> bool:
    return math.hypot(step.x, step.y) < shift and abs(step.theta) < turn


def _information(covariance: Floats, seen_from: Pose) -> Floats:
    cos, sin = math.cos(seen_from.theta), math.sin(seen_from.theta)
    turn = np.array(((cos, sin, 0), (-sin, cos, 0), (0, 0, 1)))
    return np.linalg.inv(turn @ covariance @ turn.T + _LEAST_DOUBT)
