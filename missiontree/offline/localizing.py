"""The pose on a map at every scan of a log, from no first guess."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from missiontree.formats.logs import LoggedScan
from missiontree.geometry import Map, Pose, wrap_angle
from missiontree.geometry.arrays import lengths
from missiontree.offline.map_quality import is_on_a_wall
from missiontree.offline.mapping import MAX_RANGE
from missiontree.perception.lidar_localizer import LidarLocalizer
from missiontree.perception.motion_model import OdometryMotion

_RAW_ODOMETRY = OdometryMotion(0.1, 0.1, 0.1, 0.05)
_STRIDE, _TURN = 0.1, 0.1  # m and rad between updates


def localized_poses(
    floor_plan: Map, scans: Iterable[LoggedScan], seed: int, particles: int
) -> Iterator[Pose]:
    """Each pose uses only the scans up to its own."""
    rng = np.random.default_rng(seed)
    localizer = LidarLocalizer(
        floor_plan.upright(), _RAW_ODOMETRY, rng, count=particles, minds_look_alikes=False
    )
    frame, odometry, updated_at = Pose(), Pose(), Pose(np.inf)
    for scan in scans:
        # A log's heading wraps, and the motion model needs the short way round.
        odometry = scan.pose._replace(theta=odometry.theta + wrap_angle(scan.pose.theta - odometry.theta))
        if odometry.distance_to(updated_at) > _STRIDE or abs(odometry.theta - updated_at.theta) > _TURN:
            points, updated_at = scan.points[lengths(scan.points) < MAX_RANGE], odometry
            deque(localizer.update(odometry, points), maxlen=0)
            best = localizer.field.polish(
                localizer.filter.estimate.pose.as_row(), localizer.field.beams_of(points), rng
            )[0]
            frame = Pose(*best.tolist()).compose(odometry.inverse())
        x, y, theta = frame.compose(odometry)
        yield Pose(x, y, wrap_angle(theta))


def share_on_walls(floor_plan: Map, scans: list[LoggedScan], poses: list[Pose]) -> float:
    """How much of the later scans lands on the map's walls. A low share means a wrong map or place."""
    later = list(zip(scans, poses, strict=True))[len(scans) // 2 :: 1 + len(scans) // 200]
    points = floor_plan.frame.to_local(np.concatenate([pose.to_world(scan.points) for scan, pose in later]))
    return float(is_on_a_wall(floor_plan, points).sum() / max(len(points), 1))
