"""Wheel odometry corrected by scan matching, and each scan placed in the same frame."""

import math
from collections import deque
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np

from missiontree.geometry import Cloud, Footprint, Mask, Pose, Scan
from missiontree.geometry.arrays import as_complex, as_points
from missiontree.perception.lidar_calibration import AGES, LidarScale, LidarYaw, ScanAge
from missiontree.perception.live_loops import LiveLoops
from missiontree.perception.odometry import WheelOdometry
from missiontree.perception.scan_matching import ScanMatcher
from missiontree.perception.scans import (
    beam_step_of,
    level_scan,
    noise_floor_of,
    range_noise,
    thin_out,
    to_cloud,
    valid_beams,
)
from missiontree.perception.tilt import Tilt

_GROUND_MARGIN = 0.03  # m above the robot's own level, under which a return may be the floor
_LEVEL_ENOUGH = math.radians(4)  # on steeper ground the wheels do slide sideways
_TRIAL_BEAMS = 48  # that each age is tried on
_TELLING = 0.025  # m or rad between the motions that the ages give, for a scan to tell them apart
_NOISE_SCANS = 9
_PUT_BACK_ERROR = 0.04  # m
_OWN_BODY = 0.02  # m inside the outline, past which a return is of a part of the robot


class Mount(NamedTuple):
    """How a lidar sits on its robot."""

    body: Footprint
    place: complex
    height: float
    blind_sectors: tuple[tuple[float, float], ...]  # each from one bearing round to the next


class PoseTracker:
    """Its frame is where the robot started.

    The matcher keeps the walls as the lidar saw them, so its frame is turned by the lidar's yaw.
    """

    def __init__(self, wheel_base: float) -> None:
        self.odometry = WheelOdometry(wheel_base)
        self.matcher = ScanMatcher()
        self.loops = LiveLoops(self.matcher)
        self.scan_age, self.lidar_yaw, self.lidar_scale = ScanAge(), LidarYaw(), LidarScale()
        self._drift = Pose()  # takes the odometry's frame to the corrected one
        self._matcher_frame = Pose()
        self._matched_at = (0.0, Pose())  # the odometry's travel and pose
        self._last_sweep: float | None = None  # the stamp of its middle
        self._noise_floors: deque[float] = deque(maxlen=_NOISE_SCANS)

    @property
    def pose(self) -> Pose:
        return self._drift.compose(self.odometry.pose)

    def pose_at(self, time: float) -> Pose:
        return self._drift.compose(self.odometry.pose_at(time))

    def put_back(self, pose: Pose) -> None:
        """The wheels have spun, and the robot is still at about this pose."""
        self._drift = pose.compose(self.odometry.pose.inverse())
        self.matcher.doubt_place(_PUT_BACK_ERROR)

    def add_scan(self, scan: Scan, mount: Mount, tilt: Tilt, tilt_margin: float) -> Cloud:
        """Correct the pose by this scan, and return its points without those that may be the ground."""
        scan, place = thin_out(scan), mount.place
        beam_step = beam_step_of(scan)
        returns = as_points(place + np.where(valid_beams(scan), scan.ranges, 0.0) * np.exp(1j * scan.angles))
        keep = valid_beams(scan) & (mount.body.gaps(returns) > -_OWN_BODY)
        self._noise_floors.append(noise_floor_of(scan))
        if self.lidar_yaw.angle:
            scan = replace(scan, angles=scan.angles + self.lidar_yaw.angle)
        if tilt.angle > tilt_margin:
            uphill = math.sin(tilt.angle) * np.array((math.cos(tilt.uphill), math.sin(tilt.uphill)))
            scan, heights = level_scan(scan, uphill)
            keep &= heights * (1 - tilt_margin / tilt.angle) > _GROUND_MARGIN - mount.height
        if not self.scan_age.is_settled:
            self._learn_age(scan, keep, place)
        self._last_sweep = scan.time - scan.duration / 2
        poses = self.odometry.poses_at(scan.beam_times - self.scan_age.seconds)
        poses[:, 2] += self._drift.theta
        poses[:, :2] = self._drift.to_world(poses[:, :2]) + as_points(place * np.exp(1j * poses[:, 2]))
        cloud = to_cloud(scan, keep, poses, median(self._noise_floors))
        heading = float(poses[len(poses) // 2, 2])
        blind = tuple((heading + first, (last - first) % math.tau) for first, last in mount.blind_sectors)
        cloud = replace(cloud, beam_step=abs(beam_step), blind_sectors=blind)
        if beam_step < 0:  # all that reads a cloud takes it to run counter-clockwise
            cloud = cloud[np.arange(len(cloud))[::-1]]

        travelled, earlier = self._matched_at
        self._matched_at = (self.odometry.travelled, self.odometry.pose)
        step = earlier.inverse().compose(self.odometry.pose)
        correction = self._match(cloud, self.odometry.travelled - travelled, abs(step.theta))
        middle = self.pose_at(self._last_sweep - self.scan_age.seconds)
        self._drift = correction.compose(self._drift)
        cloud = cloud.moved(correction)
        if self.matcher.is_mapping:
            self.loops.note(cloud, self.pose, self._matcher_frame)
        if tilt.angle < _LEVEL_ENOUGH:
            gain, slide, _ = middle.inverse().compose(correction.compose(middle))
            self.lidar_scale.weigh(step.x, gain)
            self._learn_yaw(step, slide, place)
        return cloud

    def _match(self, cloud: Cloud, distance: float, turn: float) -> Pose:
        frame, back = self._matcher_frame, self._matcher_frame.inverse()
        correction = self.matcher.match(cloud.moved(back), back.compose(self.pose), distance, turn)
        return frame.compose(correction).compose(back)

    def _learn_age(self, scan: Scan, keep: Mask, place: complex) -> None:
        """Place the scan as each age would have it, going on from where the last scan was matched."""
        beams = np.flatnonzero(keep)[:: 1 + np.count_nonzero(keep) // _TRIAL_BEAMS]
        if self._last_sweep is None or not len(beams):
            return
        candidates = self.scan_age.candidates
        stamps = np.concatenate(((self._last_sweep, scan.time - scan.duration / 2), scan.beam_times[beams]))
        times = stamps - AGES[candidates, None]
        poses = self.odometry.poses_at(times.reshape(-1)).reshape(*times.shape, 3)
        turns = poses[..., 2] - poses[:, :1, 2]
        shifts = as_complex(poses[..., :2] - poses[:, :1, :2]) * np.exp(-1j * poses[:, :1, 2])
        if np.ptp(turns[:, 1]) + np.ptp(shifts[:, 1].real) < _TELLING:
            return
        returns = place + scan.ranges[beams] * np.exp(1j * scan.angles[beams])
        points = shifts[:, 2:] + returns * np.exp(1j * turns[:, 2:])
        matched = self.pose_at(self._last_sweep - self.scan_age.seconds)
        x, y, theta = self._matcher_frame.inverse().compose(matched)
        noise = range_noise(scan.ranges[beams], median(self._noise_floors))
        misfits = self.matcher.misfits(complex(x, y) + points * np.exp(1j * theta), noise)
        if misfits is not None:
            self.scan_age.weigh(candidates, misfits)
            then = self.odometry.pose_at(self._last_sweep - self.scan_age.seconds)
            self._drift = matched.compose(then.inverse())

    def _learn_yaw(self, step: Pose, slide: float, place: complex) -> None:
        self.lidar_yaw.weigh(step.x, step.theta, slide)
        if self.lidar_yaw.angle == self._matcher_frame.theta:
            return
        # All that was seen swings about where the lidar started, and the robot's place with it.
        mount = Pose(place.real, place.imag)
        frame = mount.compose(Pose(theta=self.lidar_yaw.angle)).compose(mount.inverse())
        lidar = self.pose.compose(mount)
        x, y, _ = frame.compose(self._matcher_frame.inverse()).compose(lidar)
        self._drift = Pose(x - lidar.x, y - lidar.y).compose(self._drift)
        self._matcher_frame = frame
