"""Closing loops while the robot drives, a slice of the work on each tick."""

from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from missiontree.geometry import Cloud, Floats, Ints, Pose
from missiontree.geometry.arrays import rotated
from missiontree.perception.loop_closing import LoopCloser
from missiontree.perception.scan_matching import ScanMatcher


class Corrections(NamedTuple):
    """Where what was seen at each time belongs, now that loops have been closed."""

    times: list[float]
    frames: list[Pose]  # each takes the tracker's frame to the corrected one, until the next time
    places: Floats  # where the tracker had the robot at each time

    def at(self, time: float) -> Pose:
        return self.frames[max(bisect_right(self.times, time) - 1, 0)]

    @property
    def latest(self) -> Pose:
        return self.frames[-1]


NO_CORRECTIONS = Corrections([0.0], [Pose()], np.zeros((1, 2)))


class LiveLoops:
    """The tracker's pose never jumps. When the graph bends, the matcher's map bends about the robot."""

    def __init__(self, matcher: ScanMatcher) -> None:
        self.corrections = NO_CORRECTIONS  # a new object after each loop
        self._matcher = matcher
        self._closer = LoopCloser(is_tracked_on_map=True)
        self._times: list[float] = []
        self._tracked: list[Pose] = []
        self._work: Iterator[None] = iter(())
        self.is_busy = False

    def note(self, cloud: Cloud, pose: Pose, matcher_frame: Pose) -> None:
        """Takes each matched scan, with the robot's pose, in the tracker's frame."""
        if self.is_busy:
            return
        seen = cloud.without_people().moved(pose.inverse())
        number, _ = self._closer.add(seen, matcher_frame.inverse().compose(pose), self._matcher.covariance)
        if number == len(self._times):
            self._times.append(cloud.time)
            self._tracked.append(pose)
            self._work, self.is_busy = self._look_back(matcher_frame), True

    def work(self) -> None:
        next(self._work, None)

    def finish(self) -> None:
        list(self._work)

    def loose_end(self) -> Floats | None:
        """A place near by, where a visit may close a loop."""
        step = self._closer.loose_end()
        return None if step is None else self._tracked[-1].compose(step).position

    def _look_back(self, matcher_frame: Pose) -> Iterator[None]:
        closer, graph = self._closer, self._closer.graph
        before, loops = graph.poses, closer.loops
        yield from closer.look_back()
        if closer.loops > loops:
            now = matcher_frame.inverse().compose(self._tracked[-1])
            old, new = (_seen_from_last(poses, now) for poses in (before, graph.poses))
            self._matcher.bend_map(lambda times: (old[self._numbers(times)], new[self._numbers(times)]))
            frames = [
                matcher_frame.compose(graph.pose(number)).compose(pose.inverse())
                for number, pose in enumerate(self._tracked)
            ]
            self.corrections = Corrections(list(self._times), frames, np.array(self._tracked)[:, :2])
        is_tied = closer.tied_to_latest()
        self._matcher.is_tied = lambda times: is_tied.take(self._numbers(times), mode="clip")
        self.is_busy = False

    def _numbers(self, times: Floats) -> Ints:
        numbers: Ints = np.maximum(np.searchsorted(self._times, times, side="right") - 1, 0)
        return numbers


def _seen_from_last(poses: Floats, last: Pose) -> Floats:
    """All the poses, moved together so that the last one is there."""
    frame = last.compose(Pose(*poses[-1].tolist()).inverse())
    return np.column_stack((rotated(poses[:, :2], frame.theta) + frame.position, poses[:, 2] + frame.theta))
