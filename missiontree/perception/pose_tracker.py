"""Wheel odometry corrected by scan matching, and each scan placed in the same frame."""

import math

import numpy as np

from missiontree.geometry import Cloud, Pose, Scan
from missiontree.geometry.arrays import unit_vectors
from missiontree.perception.odometry import WheelOdometry
from missiontree.perception.scan_matching import ScanMatcher
from missiontree.perception.scans import level_scan, to_cloud, valid_beams
from missiontree.perception.tilt import Tilt

_GROUND_MARGIN = 0.03  # m above the robot's own level, under which a return may be the floor


class PoseTracker:
    """Its frame is where the robot started."""

    def __init__(self, wheel_base: float) -> None:
        self.odometry = WheelOdometry(wheel_base)
        self.matcher = ScanMatcher()
        self._drift = Pose()  # takes the odometry's frame to the corrected one
        self._matched_at = (0.0, 0.0)

    @property
    def pose(self) -> Pose:
        return self._drift.compose(self.odometry.pose)

    def pose_at(self, time: float) -> Pose:
        return self._drift.compose(self.odometry.pose_at(time))

    def add_scan(
        self, scan: Scan, lidar_x: float, lidar_height: float, tilt: Tilt, tilt_margin: float
    ) -> Cloud:
        """Correct the pose by this scan, and return its points without those that may be the ground."""
        keep = valid_beams(scan)
        if tilt.angle > tilt_margin:
            uphill = math.sin(tilt.angle) * np.array((math.cos(tilt.uphill), math.sin(tilt.uphill)))
            scan, heights = level_scan(scan, uphill)
            keep &= heights * (1 - tilt_margin / tilt.angle) > _GROUND_MARGIN - lidar_height
        poses = self.odometry.poses_at(scan.beam_times)
        poses[:, 2] += self._drift.theta
        poses[:, :2] = self._drift.to_world(poses[:, :2]) + lidar_x * unit_vectors(poses[:, 2])
        cloud = to_cloud(scan, keep, poses)

        travelled, heading = self._matched_at
        self._matched_at = (self.odometry.travelled, self.odometry.pose.theta)
        motion = (self.odometry.travelled - travelled, abs(self.odometry.pose.theta - heading))
        correction = self.matcher.match(cloud, self.pose, *motion)
        self._drift = correction.compose(self._drift)
        return Cloud(correction.to_world(cloud.points), correction.to_world(cloud.origins), cloud.time)
