"""What behaviors know of the robot, and where they leave their requests for the current tick."""

import math
from collections import deque
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from missiontree.geometry import Cloud, Pose, Twist
from missiontree.hal import Observation, RobotSpec, Tone
from missiontree.perception.lines import Segment, find_segments
from missiontree.perception.pose_tracker import PoseTracker
from missiontree.perception.tilt import Tilt, TiltEstimator
from missiontree.planning.corridor import free_distance
from missiontree.trees import Node

T = TypeVar("T")
_NO_POINTS = np.empty((0, 2))
_RECENT_CLOUDS, _CLOUD_SPACING = 20, 0.15  # m


class RobotState:
    """A leaf's `self.robot`. Poses and points are in the frame where the mission started."""

    observation: Observation  # this tick's raw readings

    def __init__(self, spec: RobotSpec, rng: np.random.Generator) -> None:
        self.spec = spec
        self.rng = rng  # the only randomness that a repeatable behavior may use
        self.pose = Pose()  # the heading is not wrapped, so it counts whole turns
        self.velocity = Twist()
        self.cloud = Cloud(_NO_POINTS, _NO_POINTS, -math.inf)  # a new object for each scan
        self.recent_clouds: deque[Cloud] = deque(maxlen=_RECENT_CLOUDS)  # from places along the way here
        self.tilt_estimator = TiltEstimator()
        self.drive_requests: dict[Node, Twist] = {}
        self.tone_request: Tone | None = None
        self._next_cloud_at = 0.0
        self._memory: dict[Hashable, Any] = {}
        self._tracker = PoseTracker(spec.drive.wheel_base)

    @property
    def time(self) -> float:
        return self.observation.time

    @property
    def tilt(self) -> Tilt:
        return self.tilt_estimator.tilt

    @property
    def travelled(self) -> float:
        """Metres driven so far, forwards or back."""
        return self._tracker.odometry.travelled

    @property
    def bumped(self) -> bool:
        return self.observation.bumpers is not None and self.observation.bumpers.pressed

    @cached_property
    def segments(self) -> list[Segment]:
        """The straight pieces of the latest scan, longest first."""
        return find_segments(self.cloud)

    def distance_ahead(self, margin: float = 0.05) -> float:
        """From the bumper to the nearest lidar return in its way, widened by `margin`; else infinity."""
        footprint = self.spec.footprint
        return free_distance(self.pose.to_local(self.cloud.points), footprint.nose, footprint.radius + margin)

    def remember(self, key: Hashable, make: Callable[[], T]) -> T:
        """What `make` gave when this key was first asked for. It lasts as long as the run."""
        if key not in self._memory:
            self._memory[key] = make()
        kept: T = self._memory[key]
        return kept

    def update(self, observation: Observation) -> None:
        """Begin a tick."""
        self.observation = observation
        self.drive_requests.clear()
        self.tone_request = None
        wheels, odometry = observation.wheels, self._tracker.odometry
        odometry.update(wheels.time, wheels.left, wheels.right, self.tilt.pitch_sine)
        if felt := observation.acceleration:
            self.tilt_estimator.update(felt.time, (felt.x, felt.y, felt.z), odometry)
        scan, lidar = observation.scan, self.spec.lidar
        if scan and lidar and scan.time > self.cloud.time:
            self.cloud = self._tracker.add_scan(
                scan, lidar.x, lidar.height, self.tilt, self.tilt_estimator.margin
            )
            vars(self).pop("segments", None)
            if self.travelled >= self._next_cloud_at:
                self.recent_clouds.append(self.cloud)
                self._next_cloud_at = self.travelled + _CLOUD_SPACING
        self.pose, self.velocity = self._tracker.pose, odometry.velocity
