"""Choosing a wall among the segments of a scan."""

import math
from dataclasses import dataclass

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import lengths
from missiontree.geometry.segments import inside_polygon
from missiontree.perception.lines import Segment

_BESIDE = 0.9  # m from a loop, within which a wall was the one followed


@dataclass(frozen=True, eq=False, repr=False)
class Loop:
    """A trail beside a wall that came back to where it began."""

    trail: Floats
    is_island: bool  # else it ran round the inside of a closed room

    def was_beside(self, point: Floats) -> bool:
        is_inside = bool(inside_polygon(point, self.trail))
        return is_inside if self.is_island else not is_inside and lengths(self.trail - point).min() < _BESIDE

    def __repr__(self) -> str:
        return "Loop(round an island)" if self.is_island else "Loop(round a closed room)"


def nearest_wall(
    segments: list[Segment], pose: Pose, *, min_length: float, max_distance: float, side: int = 0
) -> Segment | None:
    """The nearest long segment. With `side` +1 (left) or -1 (right), those on the other side are ignored."""
    best, best_distance = None, max_distance
    for segment in segments:
        if segment.length >= min_length:
            closest = segment.closest_to(pose.position)
            distance = pose.distance_to(closest)
            if distance <= best_distance and side * math.sin(pose.bearing_to(closest)) >= -0.5:
                best, best_distance = segment, distance
    return best


def same_wall(wall: Segment, segments: list[Segment], pose: Pose) -> Segment | None:
    """The segment that continues `wall`'s line, if one is in view near the robot."""
    in_line = [
        segment
        for segment in segments
        if segment.direction @ wall.direction > math.cos(math.radians(12))
        and abs(wall.offset_of(segment.closest_to(pose.position))) < 0.15
    ]
    return nearest_wall(in_line, pose, min_length=0.4, max_distance=2.0)


def rank_walls(segments: list[Segment], pose: Pose, min_length: float) -> list[Segment]:
    """Best first: long, straight and near. Length counts most, since an island's sides are short."""

    def score(wall: Segment) -> float:
        return min(wall.length, 2.5) - 20 * wall.rms - 0.4 * pose.distance_to(wall.closest_to(pose.position))

    return sorted((wall for wall in segments if wall.length >= min_length), key=score, reverse=True)
