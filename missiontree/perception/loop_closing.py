"""Keyframes in a pose graph. Each new one is matched against places seen before, to take out the drift."""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
import scipy

from missiontree.geometry import Cloud, Floats, Mask, Pose
from missiontree.geometry.arrays import lengths
from missiontree.geometry.pose import step_between
from missiontree.perception.places import FEWEST_POINTS, PLACE, Places
from missiontree.perception.pose_graph import Edge, PoseGraph

_SPACING, _TURN = 0.3, 0.4  # m and rad between keyframes
_RECENT = 12  # keyframes that scan matching has already tied together
_LONG_AGO, _NOW_AND_THEN = 60, 12  # keyframes
_LOOSE = 40  # of the latest keyframes, that a tie to a near one may move
_LATEST_STRETCH = 400  # keyframes
_NEARBY = 2.5  # m within which two poses see much the same
_MOST_PASSES = 2
_METRES_PER_RADIAN = 1.0  # a turn makes as much drift as this much driving
_SHORT_CUT = 3.0  # m that a tie must save along the graph
_LEAST_OVERLAP = 0.5
_LEAST_OVERLAP_ON_A_MAP = 0.35  # less, since a short lidar sees much that the old place did not
_WIDEST_SHIFT, _WIDEST_TURN = 8.0, 0.7
_FAR = 15.0  # m along the graph, past which a revisit closes a loop and needs the wide search
_SMALL_SHIFT, _SMALL_TURN = 0.1, 0.02  # a correction that can wait for the next optimisation
_AGREEING_SHIFT, _AGREEING_TURN, _CONFIRM_WITHIN = 0.3, 0.05, 6  # m, rad and keyframes
_MOST_STRAIN = 40.0  # squared sigmas
_LEAST_DOUBT = np.diag((0.01**2, 0.01**2, 0.002**2))  # of any step, since matching is surer than it should be


class _Drift(NamedTuple):
    """At most, for each metre since two poses were last tied."""

    shift: float
    turn: float


_DRIFT, _DRIFT_ON_A_MAP = _Drift(0.05, 0.006), _Drift(0.02, 0.003)


class LoopCloser:
    def __init__(self, noisiest_range: float = math.inf, is_tracked_on_map: bool = False) -> None:
        """If it `is_tracked_on_map`, each scan has been matched to all the keyframes `tied_to_latest`."""
        self._is_tracked_on_map = is_tracked_on_map
        self._unexamined: int | None = None
        self.graph = PoseGraph()
        self.loops = 0
        self._places = Places(self.graph, noisiest_range)
        self._tracked: list[Pose] = []  # each keyframe, as scan matching had it
        self._unconfirmed: list[Edge] = []
        self._all_bent_at = 0

    def add(self, cloud: Cloud, tracked: Pose, covariance: Floats) -> tuple[int, Pose]:
        """Takes a scan in the robot's frame, with its pose by scan matching and the covariance of that.

        Returns a pose in the graph and the step from there, which places the scan however the graph bends.
        """
        last = len(self._tracked) - 1
        if last < 0:
            self.graph.add_pose(tracked)
        else:
            before = self._tracked[last]
            step = step_between(before, tracked)
            if _is_within(step, _SPACING, _TURN):
                return last, step
            self.graph.add_pose(self.graph.pose(last).compose(step))
            self.graph.add_edge(Edge(last, last + 1, step, _information(covariance, before)))
        self._places.clouds.append(cloud)
        self._tracked.append(tracked)
        if last >= _RECENT and len(cloud) >= FEWEST_POINTS:
            self._unexamined = last + 1
        return last + 1, Pose()

    def tighten(self) -> Iterator[None]:
        """With the drift gone, tie each keyframe to every other pass through its place, and optimise."""
        yield from self.graph.optimise()
        poses, count = self.graph.poses, len(self._tracked)
        index, edges = scipy.spatial.KDTree(poses[:, :2]), []
        for number in range(count):
            near = np.array(index.query_ball_point(poses[number, :2], 2 * _NEARBY, return_sorted=True))
            near = near[np.abs(near - number) > PLACE + 1]
            passes = [each for each in np.split(near, np.flatnonzero(np.diff(near) > PLACE) + 1) if len(each)]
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
            is_near = self._places.in_view(new, is_near & (hops > gaps + _SHORT_CUT))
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
            search = self._places.search_narrowly if self._is_tracked_on_map else self._places.search_widely
            guess = search(old, new, float(shifts[old]), turn)
            yield
            if guess and (edge := self._matched(old, new, guess)):
                yield from self._confirm(edge)

    def tied_to_latest(self) -> Mask:
        """The keyframes that cannot have drifted far from the latest."""
        if self.graph.spans(_METRES_PER_RADIAN).sum() <= _FAR + _NEARBY:
            return np.ones(len(self._tracked), dtype=bool)
        return self.graph.hops_from(len(self._tracked) - 1, _METRES_PER_RADIAN) <= _FAR + _NEARBY

    def loose_end(self) -> Pose | None:
        """The nearest keyframe that is close by but not tied to the latest, seen from the latest."""
        if not self._tracked:
            return None
        latest = self.graph.pose(len(self._tracked) - 1)
        gaps = np.where(self.tied_to_latest(), np.inf, lengths(self.graph.poses[:, :2] - latest.position))
        return step_between(latest, self.graph.pose(int(gaps.argmin()))) if gaps.min() < 3 * _NEARBY else None

    def _tie(self, old: int, new: int) -> Iterator[None]:
        if self._is_tracked_on_map:  # the tracker has matched the two already
            step = step_between(self.graph.pose(old), self.graph.pose(new))
            self.graph.add_edge(Edge(old, new, step, np.linalg.inv(4 * _LEAST_DOUBT)))
        elif edge := self._matched(old, new, self.graph.pose(new)):
            yield from self._accept(edge, held=max(new - _LOOSE, 1))

    def _matched(self, old: int, new: int, guess: Pose) -> Edge | None:
        pose, covariance, overlap = self._places.match(old, new, guess)
        if overlap < (_LEAST_OVERLAP_ON_A_MAP if self._is_tracked_on_map else _LEAST_OVERLAP):
            return None
        anchor = self.graph.pose(old)
        return Edge(old, new, step_between(anchor, pose), _information(covariance, anchor))

    def _confirm(self, edge: Edge) -> Iterator[None]:
        """A loop is closed once a second keyframe calls for the same correction."""
        waiting = [each for each in self._unconfirmed if edge.second - each.second <= _CONFIRM_WITHIN]
        self._unconfirmed = [*waiting, edge]
        for other in waiting:
            since = step_between(self.graph.pose(other.second), self.graph.pose(edge.second))
            disagreement = step_between(self._implied(other).compose(since), self._implied(edge))
            if not _is_within(disagreement, _AGREEING_SHIFT, _AGREEING_TURN):
                continue
            for held in self._ways_to_bend(edge):
                if (yield from self._accept(edge, self._is_tracked_on_map, held)):
                    yield from self._accept(other, held=held)
                    self._unconfirmed = []
                    self.loops += 1
                    return

    def _ways_to_bend(self, edge: Edge) -> Iterator[int]:
        """How many poses to hold still. In a long log, bending all of it is dear, and so is rationed."""
        if self._is_tracked_on_map or edge.first >= edge.second - _LATEST_STRETCH:
            yield 1
            return
        yield edge.second - _LATEST_STRETCH
        if edge.second - self._all_bent_at > edge.second // 100:
            self._all_bent_at = edge.second
            yield 1

    def _accept(self, edge: Edge, is_urgent: bool = False, held: int = 1) -> Generator[None, None, bool]:
        correction = step_between(self.graph.pose(edge.second), self._implied(edge))
        if is_urgent or not _is_within(correction, _SMALL_SHIFT, _SMALL_TURN):
            return (yield from self.graph.try_loop(edge, _MOST_STRAIN, held))
        self.graph.add_edge(edge)
        return True

    def _implied(self, edge: Edge) -> Pose:
        return self.graph.pose(edge.first).compose(edge.step)


def _is_within(step: Pose, shift: float, turn: float) -> bool:
    return math.hypot(step.x, step.y) < shift and abs(step.theta) < turn


def _information(covariance: Floats, seen_from: Pose) -> Floats:
    cos, sin = math.cos(seen_from.theta), math.sin(seen_from.theta)
    turn = np.array(((cos, sin, 0), (-sin, cos, 0), (0, 0, 1)))
    return np.linalg.inv(turn @ covariance @ turn.T + _LEAST_DOUBT)
