"""Several scans averaged into one, for a lidar whose noise hides small shapes in any single scan."""

import math
from collections import deque

import numpy as np

from missiontree.geometry import Cloud
from missiontree.geometry.arrays import as_complex, as_points
from missiontree.perception.scans import range_noise

_QUIET = 0.0025  # m of noise floor, at which one scan shows a bucket's curve
_MOST_SCANS = 10  # older ones are placed too poorly to help
_BINS = 360
_DEPTH = 5.0  # standard deviations behind a bin's nearest return, past which a return is of another surface
_PLACING_ERROR = 0.001  # m


def scans_wanted(cloud: Cloud) -> int:
    """How many scans as noisy as this one it takes to show a bucket's curve."""
    if cloud.noise_floor <= _QUIET:
        return 1
    return min(math.ceil((cloud.noise_floor / _QUIET) ** 2) + 1, _MOST_SCANS)


class ScanStack:
    def __init__(self) -> None:
        self._clouds: deque[Cloud] = deque(maxlen=_MOST_SCANS)

    def add(self, cloud: Cloud) -> Cloud:
        """The recent scans as one, seen from where this one was. A quiet lidar's scan is left as it is."""
        self._clouds.append(cloud)
        wanted = scans_wanted(cloud)
        if wanted == 1 or not len(cloud):
            return cloud
        origin = cloud.origins.mean(axis=0)
        beams = as_complex(np.concatenate([each.points for each in list(self._clouds)[-wanted:]]) - origin)
        ranges, bins = np.abs(beams), (np.angle(beams) % math.tau * (_BINS / math.tau)).astype(int) % _BINS
        nearest = np.full(_BINS, np.inf)
        np.minimum.at(nearest, bins, ranges)
        in_front = ranges < nearest[bins] + _DEPTH * range_noise(ranges, cloud.noise_floor)
        beams, bins = beams[in_front], bins[in_front]
        counts = np.bincount(bins, minlength=_BINS)
        sums = np.bincount(bins, beams.real, _BINS) + 1j * np.bincount(bins, beams.imag, _BINS)
        usual = float(np.median(counts[counts > 0]))
        kept = counts > usual / 3
        points = origin + as_points(sums[kept] / counts[kept])
        floor = math.hypot(cloud.noise_floor / math.sqrt(usual), _PLACING_ERROR)
        return Cloud(points, np.tile(origin, (len(points), 1)), cloud.time, floor)
