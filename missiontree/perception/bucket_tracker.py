"""Remembers round things across scans, measures them, and drops one that a good look fails to confirm."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Cloud, Floats
from missiontree.geometry.arrays import cross, dot, lengths
from missiontree.perception.circles import Circle, find_circles
from missiontree.perception.scan_stack import ScanStack, scans_wanted

_SAME_PLACE = 0.15  # m
# In summed scores:
_BELIEVED = 10.0  # one near sighting, or several far ones
_CERTAIN = 60.0
_MOST_PER_SIGHTING = 20.0
_MISS, _DISTANT_MISS = 6.0, 0.5
_GOOD_LOOK = 1.0  # m; from nearer than this, a bucket in plain view is always recognised
_CLOSE_LOOK, _ENOUGH_CLOSE_LOOKS = 0.7, 12  # m; scans, after which nothing more will be learnt of its size
_IN_FRONT, _MOSTLY_HIDDEN = 0.05, 0.2  # m before its surface; the share of beams that end there
_FEWEST_BEAMS = 3
_LEAST_RADIUS_SIGMA = 0.002  # m; a real bucket is that far out of round


@dataclass(eq=False)
class Bucket:
    centre: Floats
    radius: float
    evidence: float = 0.0
    seen_at: float = -math.inf
    radius_weight: float = 0.0  # 1/m²
    close_looks: int = 0

    @property
    def is_believed(self) -> bool:
        return self.evidence >= _BELIEVED

    @property
    def radius_sigma(self) -> float:
        return (
            math.hypot(1 / math.sqrt(self.radius_weight), _LEAST_RADIUS_SIGMA)
            if self.radius_weight
            else math.inf
        )

    @property
    def is_examined(self) -> bool:
        return self.close_looks >= _ENOUGH_CLOSE_LOOKS


class BucketTracker:
    """Its places are in the frame of the clouds that it is given."""

    def __init__(self) -> None:
        self.candidates: list[Bucket] = []
        self._stack = ScanStack()
        self._latest: Cloud | None = None
        self.stacked: Cloud | None = None  # the latest scan, with its noise averaged down
        self.odd_one: Circle | None = None  # the clearest round thing of a size that nobody asked for

    def __repr__(self) -> str:
        return f"BucketTracker({len(self.candidates)} round things)"

    def near(self, place: Floats) -> Bucket | None:
        return next((each for each in self.candidates if math.dist(each.centre, place) < _SAME_PLACE), None)

    def assume(self, place: Floats, radius: float) -> Bucket:
        """The candidate at this place. With none, it takes the caller's word until a look says otherwise."""
        if (bucket := self.near(place)) is None:
            self.candidates.append(bucket := Bucket(place, radius, _MOST_PER_SIGHTING))
        return bucket

    def forget(self, bucket: Bucket) -> None:
        self.candidates = [each for each in self.candidates if each is not bucket]

    def is_new(self, cloud: Cloud) -> bool:
        return cloud is not self._latest

    def look(
        self, cloud: Cloud, radii: Sequence[float], rng: np.random.Generator, only_at: Bucket | None = None
    ) -> None:
        """Search a scan for things of about these radii, if it is new."""
        if not self.is_new(cloud):
            return
        self._latest, self.stacked = cloud, self._stack.add(cloud.without_people())
        near = only_at.centre if only_at else None
        for radius in radii:
            for circle in find_circles(self.stacked, radius, rng, near):
                self._take_in(circle, self.stacked, scans_wanted(cloud))
        for bucket in [only_at] if only_at else self.candidates:
            if bucket.seen_at != cloud.time and len(cloud):
                bucket.evidence -= _doubt(bucket, self.stacked)
        self.candidates = [bucket for bucket in self.candidates if bucket.evidence > 0]

    def _take_in(self, circle: Circle, cloud: Cloud, repeats: int) -> None:
        """Stacked scans share their returns, each of which is used `repeats` times."""
        if (bucket := self.near(circle.centre)) is None:
            self.candidates.append(bucket := Bucket(circle.centre, circle.radius))
        if bucket.seen_at == cloud.time:
            return
        weight = 1 / (repeats * circle.radius_sigma**2)
        bucket.radius_weight += weight
        bucket.radius += weight / bucket.radius_weight * (circle.radius - bucket.radius)
        # A short arc says where its surface is much better than where its centre is.
        outward = circle.centre - cloud.origins[circle.indices[0]]
        centre = circle.centre + (bucket.radius - circle.radius) * outward / lengths(outward)
        score = min(circle.score, _MOST_PER_SIGHTING)
        bucket.centre = bucket.centre + score / (score + min(bucket.evidence, _MOST_PER_SIGHTING)) * (
            centre - bucket.centre
        )
        bucket.evidence, bucket.seen_at = min(bucket.evidence + score, _CERTAIN), cloud.time
        bucket.close_looks += bool(lengths(outward) < _CLOSE_LOOK + bucket.radius)


def _doubt(bucket: Bucket, cloud: Cloud) -> float:
    """How much this cloud, in which the bucket was not recognised, tells against it."""
    ranges = cloud.ranges
    beams, to_centre = (cloud.points - cloud.origins) / ranges[:, None], bucket.centre - cloud.origins
    along = dot(beams, to_centre)
    aimed = (along > 0) & (np.abs(cross(beams, to_centre)) < bucket.radius)
    if (
        aimed.sum() < _FEWEST_BEAMS
        or (ranges < along - bucket.radius - _IN_FRONT)[aimed].mean() > _MOSTLY_HIDDEN
    ):
        return 0.0
    went_through = (ranges > along)[aimed].mean() > 0.5
    return _MISS if went_through or lengths(to_centre[aimed]).mean() < _GOOD_LOOK else _DISTANT_MISS
