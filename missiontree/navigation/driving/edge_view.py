"""The surfaces close beside the robot, as sharply as its scans can place them."""

from collections import deque

import numpy as np
from scipy.spatial.distance import cdist

from missiontree.geometry import Cloud, Floats
from missiontree.geometry.arrays import lengths, thinned
from missiontree.navigation.owner import Navigation
from missiontree.perception.dark_patches import hidden_surfaces

_SCANS = 6
_REACH = 0.42  # m beyond the turning radius
_SPACING = 0.014  # m between the points that are kept
_SMOOTHING, _GAP_SIGMAS = 3.0, 0.5  # range errors: over which points are averaged; added to the gap
_COVERED = 0.09  # m from a fresh return, within which the map has nothing to add
_MAPPED_GAP, _SUSPECT_GAP, _PERSONAL_GAP = 0.005, 0.01, 0.15  # m more than for a return


class EdgeView:
    """Points are in the starting frame. Each has the gap that it needs beyond the one that was asked for."""

    def __init__(self, navigation: Navigation) -> None:
        self._navigation, self._robot = navigation, navigation.robot
        self._seen: deque[Floats] = deque(maxlen=_SCANS)
        self._hidden: deque[Floats] = deque(maxlen=_SCANS)
        self._looked_at: Cloud | None = None
        self.points: Floats = np.empty((0, 2))
        self.extra_gaps: Floats = np.empty(0)

    def look(self) -> bool:
        """Returns whether there was a new scan."""
        robot, navigation, cloud = self._robot, self._navigation, self._robot.cloud
        if cloud is self._looked_at:
            return False
        self._looked_at, surroundings = cloud, navigation.surroundings
        surroundings.look(navigation.known_map)
        holes, onward = hidden_surfaces(cloud, robot.spec.footprint)
        self._seen.append(self._near(cloud.still_points))
        self._hidden.append(self._near(onward))
        seen = np.concatenate(self._seen)
        kept = thinned(seen[::-1], _SPACING)
        is_neighbour = cdist(kept, seen) <= _SMOOTHING * cloud.noise_floor + _SPACING / 2
        seen = is_neighbour @ seen / is_neighbour.sum(axis=1, keepdims=True)
        seen = np.concatenate((thinned(seen, _SPACING), self._near(holes)))
        mapped = self._near(navigation.localizer.frame.to_local(surroundings.obstacles))
        suspects = thinned(np.concatenate(self._hidden), _SPACING)
        groups = (
            (seen, 0.0),
            (_apart_from(mapped, seen, _COVERED), _MAPPED_GAP),
            (_apart_from(suspects, seen, 2 * _SPACING), _SUSPECT_GAP),
            (self._near(cloud.points[cloud.is_moving]), _PERSONAL_GAP),
        )
        self.points = np.concatenate([points for points, _ in groups])
        self.extra_gaps = np.concatenate([np.full(len(points), gap) for points, gap in groups])
        self.extra_gaps += _GAP_SIGMAS * cloud.noise_floor
        return True

    def _near(self, points: Floats) -> Floats:
        robot = self._robot
        return points[lengths(points - robot.pose.position) < robot.spec.footprint.turning_radius + _REACH]


def _apart_from(points: Floats, others: Floats, distance: float) -> Floats:
    return points[cdist(points, others).min(axis=1, initial=np.inf) > distance]
