"""Remembers a bucket across scans, and drops one that a good look fails to confirm."""

import math
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Cloud, Floats
from missiontree.geometry.arrays import cross, dot, lengths
from missiontree.perception.circles import Circle, find_circles
from missiontree.perception.scan_stack import ScanStack

_SAME_PLACE = 0.15  # m
_BELIEVED = 10.0  # summed scores: one near sighting, or several far ones
_CERTAIN = 60.0
_MOST_PER_SIGHTING = 20.0
_MISS = 6.0
_GOOD_LOOK = 1.0  # m; from nearer than this, a bucket in plain view is always recognised


@dataclass(eq=False)
class Bucket:
    centre: Floats
    radius: float
    evidence: float = 0.0
    seen_at: float = -math.inf


class BucketTracker:
    def __init__(self) -> None:
        self._candidates: list[Bucket] = []
        self._stack = ScanStack()

    @property
    def best(self) -> Bucket | None:
        believed = [bucket for bucket in self._candidates if bucket.evidence >= _BELIEVED]
        return max(believed, key=lambda bucket: bucket.evidence, default=None)

    @property
    def hunch(self) -> Bucket | None:
        """The likeliest candidate, even if it is not believed yet."""
        return max(self._candidates, key=lambda bucket: bucket.evidence, default=None)

    def forget(self, bucket: Bucket) -> None:
        self._candidates.remove(bucket)

    def look(self, cloud: Cloud, radius: float, rng: np.random.Generator, near: Floats | None = None) -> None:
        """Search a new scan for buckets of about this radius; with `near`, only about that point."""
        cloud = self._stack.add(cloud)
        self.update(cloud, find_circles(cloud, radius, rng, near))

    def update(self, cloud: Cloud, circles: list[Circle]) -> None:
        """Take in a cloud and the circles found in it."""
        for circle in circles:
            near = (b for b in self._candidates if math.dist(b.centre, circle.centre) < _SAME_PLACE)
            bucket = next(near, None)
            if bucket is None:
                self._candidates.append(bucket := Bucket(circle.centre, circle.radius))
            weight = min(circle.score, _MOST_PER_SIGHTING)
            share = weight / (weight + min(bucket.evidence, _MOST_PER_SIGHTING))
            bucket.centre = bucket.centre + share * (circle.centre - bucket.centre)
            bucket.radius += share * (circle.radius - bucket.radius)
            bucket.evidence = min(bucket.evidence + weight, _CERTAIN)
            bucket.seen_at = cloud.time
        for bucket in self._candidates:
            if bucket.seen_at != cloud.time:
                bucket.evidence -= _doubt(bucket, cloud)
        self._candidates = [bucket for bucket in self._candidates if bucket.evidence > 0]


def _doubt(bucket: Bucket, cloud: Cloud) -> float:
    """How much this cloud, in which the bucket was not recognised, tells against it."""
    ranges = cloud.ranges
    beams, to_centre = (cloud.points - cloud.origins) / ranges[:, None], bucket.centre - cloud.origins
    along = dot(beams, to_centre)
    aimed = (along > 0) & (np.abs(cross(beams, to_centre)) < bucket.radius)
    if aimed.sum() < 3 or (ranges < along - bucket.radius - 0.05)[aimed].mean() > 0.2:
        return 0.0  # out of sight
    if (ranges > along)[aimed].mean() > 0.5 or lengths(to_centre[aimed]).mean() < _GOOD_LOOK:
        return _MISS
    return _MISS / 12
