"""The pose that an overhead camera reports, smoothed by the odometry."""

import math

from missiontree.navigation.estimates import Estimates
from missiontree.navigation.localization.localizer import Localizer
from missiontree.perception.overhead import FixFilter

_TURN_SIGMA_WITH_GYRO, _TURN_SIGMA_BY_WHEELS = 0.007, 0.04  # rad after a metre or a radian


class ByCamera(Localizer):
    is_placed = True
    _trusts_odometry = False

    def __init__(self, robot: Estimates) -> None:
        super().__init__()
        self._robot = robot
        self._filter: FixFilter | None = None
        self._seen_at = -math.inf
        self.confidence = 1.0

    def update(self) -> None:
        robot, view = self._robot, self._robot.observation.overhead
        if view and view.time > self._seen_at:
            self._seen_at, odometry = view.time, robot.pose_at(view.time)
            self._filter = self._filter or FixFilter(view.pose, odometry)
            turn_sigma = _TURN_SIGMA_WITH_GYRO if robot.has_good_gyro else _TURN_SIGMA_BY_WHEELS
            self._filter.update(view.pose, odometry, turn_sigma)
            self.frame = self._filter.frame
