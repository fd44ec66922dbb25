"""Keyframes in a pose graph. Each new one is matched against places seen before, to take out the drift."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from missiontree.geometry import Cloud, Floats, Pose, wrap_angle
from missiontree.geometry.arrays import lengths, thinned
from missiontree.perception.correlation import best_fit
from missiontree.perception.pose_graph import Edge, PoseGraph
from missiontree.perception.scan_matching import ScanMatcher

_SPACING, _TURN = 0.3, 0.4  # m and rad between keyframes
_RECENT = 12  # keyframes that scan matching has already tied together
_PLACE, _VIEW = 5, 5  # keyframes on each side that make up an old place, and that make up the present one
_NEARBY = 2.5  # m within which two poses see much the same
_RANGE = 10.0  # m; farther returns are left out of the search
_MOST_PASSES = 2
_FEWEST_POINTS = 30
_METRES_PER_RADIAN = 1.0  # a turn makes as much drift as this much driving
_SHIFT_DRIFT, _TURN_DRIFT = 0.05, 0.006  # m and rad for each metre since two poses were last tied
_WIDEST_SHIFT, _WIDEST_TURN = 8.0, 0.7
_FAR = 15.0  # m along the graph, past which a revisit closes a loop and needs the wide search
_LEAST_SCORE, _CLOSEST_RIVAL, _LEAST_OVERLAP = 0.45, 0.9, 0.5
_SMALL_SHIFT, _SMALL_TURN = 0.1, 0.02  # a correction that can wait for the next optimisation
_AGREEING_SHIFT, _AGREEING_TURN, _CONFIRM_WITHIN = 0.3, 0.05, 6  # m, rad and keyframes
_MOST_STRAIN = 40.0  # squared sigmas
_LEAST_DOUBT = np.diag((0.01**2, 0.01**2, 0.002**2))  # of any step, since matching is surer than it should be
_WIDE_DOUBT = np.diag((0.3**2, 0.3**2, 0.1**2))


class _Keyframe(NamedTuple):
    cloud: Cloud  # in the robot's frame
    tracked: Pose  # as scan matching had it


class LoopCloser:
    def __init__(self, noisiest_range: float = math.inf) -> None:
        self.graph = PoseGraph()
        self.loops = 0
        self._noisiest_range = noisiest_range
        self._keyframes: list[_Keyframe] = []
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
            self._look_back(last + 1)
        return last + 1, Pose()

    def tighten(self) -> None:
        """With the drift gone, tie each keyframe to every other pass through its place, and optimise."""
        self.graph.optimise()
        poses, count = self.graph.poses, len(self._keyframes)
        index, edges = KDTree(poses[:, :2]), []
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
        self.graph.optimise()

    def _look_back(self, new: int) -> None:
        hops = self.graph.hops_from(new, _METRES_PER_RADIAN)[: new - _RECENT]
        gaps = lengths(self.graph.poses[: new - _RECENT, :2] - self.graph.poses[new, :2])
        turns = np.abs(
            np.angle(np.exp(1j * (self.graph.poses[: new - _RECENT, 2] - self.graph.poses[new, 2])))
        )
        unlikeness, shifts = gaps + 0.5 * turns, np.minimum(0.3 + _SHIFT_DRIFT * hops, _WIDEST_SHIFT)
        near = np.where((hops <= _FAR) & (gaps < _NEARBY), unlikeness, np.inf)
        if np.isfinite(near).any() and (edge := self._matched(int(near.argmin()), new, self.graph.pose(new))):
            self._accept(edge)
        far = np.where((hops > _FAR) & (gaps < _NEARBY + shifts / 2), unlikeness, np.inf)
        if np.isfinite(far).any():
            old = int(far.argmin())
            turn = min(0.05 + _TURN_DRIFT * float(hops[old]), _WIDEST_TURN)
            if edge := self._searched(old, new, float(shifts[old]), turn):
                self._confirm(edge)

    def _searched(self, old: int, new: int, shift: float, turn: float) -> Edge | None:
        """Among like doors, or along a bare corridor, there is a rival fit, and then none is believed."""
        guess = self.graph.pose(new)
        view = guess.to_local(self._points(range(new - _VIEW, new + 1)))
        view = thinned(view[lengths(view) < _RANGE], 0.2)
        if len(view) < _FEWEST_POINTS:
            return None
        fit = best_fit(view, self._points(self._place(old, new, 2 * _PLACE)), guess, shift, turn)
        if fit.score < _LEAST_SCORE or fit.rival > _CLOSEST_RIVAL * fit.score:
            return None
        return self._matched(old, new, fit.pose)

    def _matched(self, old: int, new: int, guess: Pose) -> Edge | None:
        matcher = ScanMatcher(noisiest_range=self._noisiest_range)
        place = [self._cloud(number, self.graph.pose(number)) for number in self._place(old, new, _PLACE)]
        pose, overlap = matcher.match_against(place, self._cloud(new, guess), guess, _WIDE_DOUBT)
        if overlap < _LEAST_OVERLAP:
            return None
        anchor = self.graph.pose(old)
        return Edge(old, new, _step(anchor, pose), _information(matcher.covariance, anchor))

    def _confirm(self, edge: Edge) -> None:
        """A loop is closed once a second keyframe calls for the same correction."""
        waiting = [each for each in self._unconfirmed if edge.second - each.second <= _CONFIRM_WITHIN]
        self._unconfirmed = [*waiting, edge]
        for other in waiting:
            since = _step(self.graph.pose(other.second), self.graph.pose(edge.second))
            disagreement = _step(self._implied(other).compose(since), self._implied(edge))
            if _is_within(disagreement, _AGREEING_SHIFT, _AGREEING_TURN) and self._accept(edge):
                self._accept(other)
                self._unconfirmed = []
                self.loops += 1
                return

    def _accept(self, edge: Edge) -> bool:
        if _is_within(_step(self.graph.pose(edge.second), self._implied(edge)), _SMALL_SHIFT, _SMALL_TURN):
            self.graph.add_edge(edge)
            return True
        return self.graph.try_loop(edge, _MOST_STRAIN)

    def _implied(self, edge: Edge) -> Pose:
        return self.graph.pose(edge.first).compose(edge.step)

    def _place(self, old: int, new: int, reach: int) -> range:
        """The keyframes round `old`, short of those next to `new`."""
        first, last = (0, new - _PLACE) if old < new else (new + _PLACE, len(self._keyframes) - 1)
        return range(max(old - reach, first), min(old + reach, last) + 1)

    def _points(self, numbers: range) -> Floats:
        return np.concatenate(
            [self.graph.pose(each).to_world(self._keyframes[each].cloud.points) for each in numbers]
        )

    def _cloud(self, number: int, pose: Pose) -> Cloud:
        cloud = self._keyframes[number].cloud
        return Cloud(pose.to_world(cloud.points), pose.to_world(cloud.origins))


def _step(first: Pose, second: Pose) -> Pose:
    step = first.inverse().compose(second)
    return step._replace(theta=wrap_angle(step.theta))


def _is_within(step: Pose, shift: float, turn: float) -> bool:
    return math.hypot(step.x, step.y) < shift and abs(step.theta) < turn


def _information(covariance: Floats, seen_from: Pose) -> Floats:
    cos, sin = math.cos(seen_from.theta), math.sin(seen_from.theta)
    turn = np.array(((cos, sin, 0), (-sin, cos, 0), (0, 0, 1)))
    return np.linalg.inv(turn @ covariance @ turn.T + _LEAST_DOUBT)
