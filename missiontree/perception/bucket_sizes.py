"""Whether a round thing that was measured is the bucket that is wanted."""

import math
from typing import NamedTuple

import numpy as np

from missiontree.perception.bucket_tracker import Bucket
from missiontree.perception.circles import RADIUS_TOLERANCE

_SURE_TOLERANCE = 0.165  # of the nominal radius; the same make of bucket measures within this
_RANGE_SLACK = 0.1  # by which a measured radius may lie outside a range that was given
_SIGMAS = 2.0
_RADIUS_STEP = 1.6  # between the radii that a scan is searched for, so that their tolerances overlap


class WantedSize(NamedTuple):
    """Radii in metres. From `low` to `high` is a sure match, and out to the limits a doubtful one."""

    low: float
    high: float
    least: float
    most: float

    @classmethod
    def of(cls, radius: float, low: float | None, high: float | None) -> "WantedSize":
        """A range, if one is given, takes the place of the nominal radius."""
        if low is None and high is None:
            shares = (-_SURE_TOLERANCE, _SURE_TOLERANCE, -RADIUS_TOLERANCE, RADIUS_TOLERANCE)
            return cls(*(radius * (1 + share) for share in shares))
        if low is None or high is None or low >= high:
            raise ValueError("A range of radii needs both min_radius and a larger max_radius.")
        return cls(low, high, low * (1 - _RANGE_SLACK), high * (1 + _RANGE_SLACK))

    @property
    def radii(self) -> list[float]:
        """Those to search a scan for."""
        first, last = self.least / (1 - RADIUS_TOLERANCE), self.most / (1 + RADIUS_TOLERANCE)
        if last <= first * 1.01:
            return [(self.low + self.high) / 2]
        steps = math.ceil(math.log(last / first, _RADIUS_STEP))
        return list(np.geomspace(first, last, steps + 1).tolist())

    @property
    def other_radii(self) -> list[float]:
        """The next sizes down and up, which are no match but are worth telling of."""
        return [self.radii[0] / _RADIUS_STEP, self.radii[-1] * _RADIUS_STEP]

    def misfit(self, bucket: Bucket) -> float:
        return abs(bucket.radius - (self.low + self.high) / 2)

    def allows(self, bucket: Bucket) -> bool:
        return self.least <= bucket.radius <= self.most

    def is_sure_of(self, bucket: Bucket) -> bool:
        doubt = 0.0 if bucket.is_examined else _SIGMAS * bucket.radius_sigma
        return bucket.is_believed and self.low + doubt <= bucket.radius <= self.high - doubt

    def is_worth_a_closer_look(self, bucket: Bucket) -> bool:
        doubt = _SIGMAS * bucket.radius_sigma
        could_match = self.low - doubt <= bucket.radius <= self.high + doubt
        return not bucket.is_examined and (could_match or not bucket.is_believed)
