"""Where to listen in order to check a pose: for echoes that are sure to come, and unlikely anywhere else."""

import math

import numpy as np

from missiontree.geometry import Pose
from missiontree.geometry.shapes import Shapes
from missiontree.perception.sonar_model import BUILD_DOUBT, SonarModel

_BEARINGS = np.radians(np.arange(-175.0, 176.0, 5.0))
_AIM_ERROR = math.radians(4)
_SURE = 0.025  # m by which an echo may vary with the aim and the sensor's build
_APART = math.radians(50)  # echoes from nearer bearings tell the same thing


def telling_echoes(
    shapes: Shapes, pose: Pose, half_cone: float, max_incidence: float, max_range: float, most: int
) -> list[tuple[float, float]]:
    """Bearings with their ranges, ending on the longest, since long echoes are the rarest."""
    model = SonarModel(shapes, half_cone, max_incidence, max_range)
    builds = np.array(BUILD_DOUBT) * (half_cone, max_incidence)
    trials = np.array(
        [
            (pose.x, pose.y, pose.theta + turn, *build)
            for turn in (-_AIM_ERROR, _AIM_ERROR)
            for build in builds
        ]
    )
    echoes = model.expect(trials.repeat(len(_BEARINGS), axis=0), np.tile(_BEARINGS, len(trials)))[0]
    echoes = np.minimum(echoes, 2 * max_range).reshape(len(trials), -1)
    ranges = np.where(
        (np.ptp(echoes, axis=0) < _SURE) & (echoes.max(axis=0) < max_range), echoes.mean(axis=0), 0.0
    )
    chosen: list[tuple[float, float]] = []
    while len(chosen) < most and ranges.any():
        # The middle of the span of bearings that hear it forgives most.
        longest = int(ranges.argmax())
        is_same = (ranges > ranges[longest] - _SURE) & (np.abs(_BEARINGS - _BEARINGS[longest]) < _APART)
        best = int(np.flatnonzero(is_same)[np.count_nonzero(is_same) // 2])
        chosen.append((float(_BEARINGS[best]), float(ranges[best])))
        ranges[np.cos(_BEARINGS - _BEARINGS[best]) > math.cos(_APART)] = 0.0
    last_bearing = chosen[0][0] if chosen else 0.0
    return sorted(chosen, key=lambda each: -abs(each[0] - last_bearing))
