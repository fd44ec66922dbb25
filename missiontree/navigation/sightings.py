"""All that has gone into a map that the robot builds, so that it can be drawn again when a loop closes."""

import math
from bisect import bisect_right
from collections import deque
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
import scipy

from missiontree.geometry import Cloud, Floats, Footprint, Pose
from missiontree.geometry.arrays import lengths
from missiontree.perception.dark_patches import hidden_surfaces
from missiontree.perception.live_loops import NO_CORRECTIONS, Corrections
from missiontree.planning.maps.costmap import Costmap

_KEPT_SCANS = 10_000  # about 1.5 km
_SCANS_PER_SLICE = 5
_NEGLIGIBLE = 0.04  # m; less than a cell


class Bend(NamedTuple):
    """How the map moved when it was drawn again. All is in the map's frame."""

    time: float
    robot_shift: Pose  # takes the robot's old pose to its new one
    places: Floats  # along its way, as they were
    moves: Floats

    def moved(self, points: Floats) -> Floats:
        moved: Floats = points + self.moves[scipy.spatial.KDTree(self.places).query(points)[1]]
        return moved


class Sightings:
    """In the starting frame."""

    def __init__(self) -> None:
        self.clouds: deque[Cloud] = deque(maxlen=_KEPT_SCANS)  # oldest first
        self.felt: list[tuple[float, Floats]] = []
        self.corrections = NO_CORRECTIONS  # that the map has been drawn with

    def clear(self) -> None:
        self.clouds.clear()
        self.felt.clear()

    def frame_at(self, time: float, frame_now: Pose) -> Pose:
        """What takes something seen then to the map."""
        if time >= self.corrections.times[-1]:
            return frame_now
        return self._base(frame_now).compose(self.corrections.at(time))

    def bend_for(self, corrections: Corrections, frame_now: Pose, time: float) -> Bend | None:
        """None if these corrections would make no difference."""
        base = self._base(frame_now)
        visits = list(zip(corrections.times, corrections.places, strict=True))
        old, new = (
            base.to_world(np.array([each.at(then).to_world(place) for then, place in visits]))
            for each in (self.corrections, corrections)
        )
        if lengths(new - old).max() < _NEGLIGIBLE:
            return None
        return Bend(time, base.compose(corrections.latest).compose(frame_now.inverse()), old, new - old)

    def redraw(
        self, corrections: Corrections, frame_now: Pose, footprint: Footprint
    ) -> Generator[None, None, Costmap]:
        """A few scans at a time, until it has caught up with those that arrive meanwhile."""
        base = self._base(frame_now)
        costmap = Costmap(
            footprint, Pose(*base.compose(corrections.frames[0]).to_world(corrections.places[0]))
        )
        drawn_until = -math.inf
        while waiting := self._slice_after(drawn_until):
            yield
            for cloud in waiting:
                placed = cloud.moved(base.compose(corrections.at(cloud.time)))
                costmap.add(placed, hidden_surfaces(placed, footprint))
                if len(placed):
                    costmap.add_visit(placed.origins[-1])
            drawn_until = waiting[-1].time
        for time, points in self.felt:
            costmap.add_obstacle(base.compose(corrections.at(time)).to_world(points))
        yield from costmap.refresh()
        return costmap

    def _slice_after(self, time: float) -> list[Cloud]:
        first = bisect_right(self.clouds, time, key=lambda cloud: cloud.time)
        return [self.clouds[at] for at in range(first, min(first + _SCANS_PER_SLICE, len(self.clouds)))]

    def _base(self, frame_now: Pose) -> Pose:
        return frame_now.compose(self.corrections.latest.inverse())
