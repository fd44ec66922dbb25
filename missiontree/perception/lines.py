"""Straight segments in a point cloud, by splitting clusters at corners and merging across lost beams."""

import math
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Cloud, Floats, Ints
from missiontree.geometry.arrays import cross, lengths
from missiontree.geometry.segments import closest_points
from missiontree.perception.scans import range_noise, split_clusters

_MIN_POINTS = 4
_BEND = 0.012  # m that a wall may bow, beyond the noise, and still be one segment
_WIDEST_HOLE = 0.45  # m; dark patches make holes in a wall, but a wider one may be a doorway


@dataclass(frozen=True, eq=False, repr=False)
class Segment:
    """Runs counter-clockwise as seen by the lidar, so the open side is on its left."""

    start: Floats
    end: Floats
    indices: Ints  # of the cloud's points on it
    rms: float

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    @property
    def direction(self) -> Floats:
        return (self.end - self.start) / self.length

    def closest_to(self, point: Floats) -> Floats:
        return closest_points(point, self.start, self.end)

    def approach_point(self, point: Floats) -> Floats:
        """The closest point that is well in from both ends."""
        inset = min(0.5, self.length / 2) * self.direction
        return closest_points(point, self.start + inset, self.end - inset)

    def __repr__(self) -> str:
        return f"Segment({self.length:.2f} m)"

    def offset_of(self, point: Floats) -> float:
        """Distance from the segment's endless line; positive on the open side."""
        return float(cross(self.direction, point - self.start))


def fit_segment(points: Floats, indices: Ints) -> Segment:
    """The total-least-squares line through the indexed points, from the first to the last."""
    centre = points[indices].mean(axis=0)
    spread = points[indices] - centre
    (xx, xy), (_, yy) = (spread.T @ spread).tolist()
    angle = math.atan2(2 * xy, xx - yy) / 2
    direction = np.array((math.cos(angle), math.sin(angle)))
    across = max((xx + yy - math.hypot(xx - yy, 2 * xy)) / 2, 0.0)
    start, end = centre + (spread[[0, -1]] @ direction)[:, None] * direction
    return Segment(start, end, indices, math.sqrt(across / len(indices)))


def find_segments(cloud: Cloud, min_length: float = 0.1) -> list[Segment]:
    """The straight pieces of the cloud, longest first."""
    noise = range_noise(cloud.ranges, cloud.noise_floor)
    pieces = [
        fit_segment(cloud.points, run)
        for cluster in split_clusters(cloud, _MIN_POINTS)
        for run in _straight_runs(cloud.points, noise, cluster)
    ]
    merged: list[Segment] = []
    for piece in pieces:
        if merged and (joined := _joined(merged[-1], piece, cloud.points, noise)):
            merged[-1] = joined
        else:
            merged.append(piece)
    if len(merged) > 1 and (joined := _joined(merged[-1], merged[0], cloud.points, noise)):
        merged = [joined, *merged[1:-1]]
    return sorted((piece for piece in merged if piece.length >= min_length), key=lambda piece: -piece.length)


def _straight_runs(points: Floats, noise: Floats, cluster: Ints) -> list[Ints]:
    runs, pending = [], [cluster]
    while pending:
        run = pending.pop()
        if len(run) < _MIN_POINTS:
            continue
        offsets = points[run] - points[run[0]]
        span = float(lengths(offsets[-1]))
        bends = np.abs(cross(offsets, offsets[-1])) / span if span > 1e-6 else lengths(offsets)
        if (bends <= _BEND + 2.5 * (noise[run] + noise[run].mean())).all():
            runs.append(run)
        else:
            # The corner point could belong to either side, so neither gets it.
            corner = int(bends.argmax())
            pending += [run[corner + 1 :], run[:corner]]
    return runs


def _joined(first: Segment, second: Segment, points: Floats, noise: Floats) -> Segment | None:
    if (
        math.dist(first.end, second.start) > _WIDEST_HOLE
        or (first.end - first.start) @ (second.end - second.start) <= 0
    ):
        return None
    both = fit_segment(points, np.concatenate((first.indices, second.indices)))
    if both.length == 0:
        return None
    strays = np.abs(
        cross(both.direction, np.array((first.start, first.end, second.start, second.end)) - both.start)
    )
    return both if strays.max() <= _BEND + 1.5 * noise[both.indices].max() else None
