"""Locators keep the robot's pose on a map, on every tick and whichever leaf is running."""

from typing import TYPE_CHECKING

import numpy as np

from missiontree.geometry import Pose
from missiontree.perception.overhead import FixFilter

if TYPE_CHECKING:
    from missiontree.onboard.state import RobotState


class Locator:
    """This one trusts the odometry from a pose that it was told."""

    def __init__(self, frame: Pose) -> None:
        self.frame = frame  # takes the frame where the mission started to the map's
        self.confidence = 1.0
        self.jumps = 0  # times that the pose has changed by more than a small correction

    def update(self, robot: "RobotState") -> None:
        pass


class CameraLocator(Locator):
    def __init__(self) -> None:
        super().__init__(Pose())
        self._filter: FixFilter | None = None
        self._seen_at = -np.inf

    def update(self, robot: "RobotState") -> None:
        view = robot.observation.overhead
        if view and view.time > self._seen_at:
            self._seen_at, odometry = view.time, robot.pose_at(view.time)
            self._filter = self._filter or FixFilter(view.pose, odometry)
            self._filter.update(view.pose, odometry, 0.007 if robot.has_good_gyro else 0.04)
            self.frame = self._filter.frame
