"""What the robot's own readings say of its motion and its view, with no map."""

import math
from collections import deque
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from missiontree.geometry import Cloud, DifferentialDrive, Floats, Pose, Twist
from missiontree.hal import Bumpers, Observation, RobotSpec, Sensor
from missiontree.perception.drive_response import DriveResponse
from missiontree.perception.heading import GyroHeading
from missiontree.perception.lines import Segment, find_segments
from missiontree.perception.pose_tracker import PoseTracker
from missiontree.perception.tilt import Tilt, TiltEstimator
from missiontree.planning.control.corridor import free_distance

DrawingKind: TypeAlias = Literal["points", "line", "poses", "circles", "segments"]
_LONGEST_GUESS = 0.3  # s by which the pose is carried on from the encoders' last reading
_MOST_REPORTS = 100
_NO_POINTS = np.empty((0, 2))
_RECENT_CLOUDS, _CLOUD_SPACING = 24, 0.15  # a count; m
_NEW_VIEW_PER_RADIAN = 0.13  # m; the lidar is off the axle, so turning gives a new view too
_JUST_OUTSIDE = 0.02  # m


class Drawing(NamedTuple):
    kind: DrawingKind
    values: ArrayLike
    on_map: bool


class Estimates:
    """Poses and points are in the frame where the mission started."""

    observation: Observation  # this tick's raw readings

    def __init__(self, spec: RobotSpec, rng: np.random.Generator) -> None:
        self.spec = spec
        self.rng = rng  # the only randomness that a repeatable behavior may use
        self.pose = Pose()  # the heading is not wrapped, so it counts whole turns
        self.velocity = Twist()
        self.last_command = Twist()  # what the wheels were told on the tick before
        self.mission_time = 0.0  # unlike `time`, it stands still during a pause or a lost link
        self.cloud = Cloud(_NO_POINTS, _NO_POINTS, -math.inf)  # a new object for each scan
        self.recent_clouds: deque[Cloud] = deque(maxlen=_RECENT_CLOUDS)  # from places along the way here
        self.tilt_estimator = TiltEstimator(spec.tilt_offset)
        self.reports: list[str] = []
        self.drawings: dict[str, Drawing] = {}
        self._cloud_kept_at = (-math.inf, 0.0)
        self._tracker = PoseTracker(spec.drive.wheel_base)
        self._response = DriveResponse(spec.drive)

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
    def dynamics(self) -> DifferentialDrive:
        """`spec.drive`, with the delay, acceleration and least speed that the wheels have shown."""
        return self._response.drive

    @property
    def resting_pose(self) -> Pose:
        """Where the robot would come to rest if it were told to stop now."""
        return self.pose.advanced(*self._response.coasting)

    @property
    def bumped(self) -> bool:
        return self.observation.bumpers is not None and self.observation.bumpers.pressed

    @cached_property
    def segments(self) -> list[Segment]:
        """The straight pieces of the latest scan, longest first."""
        return find_segments(self.cloud)

    @property
    def gyro(self) -> GyroHeading:
        return self._tracker.odometry.gyro

    @property
    def has_good_gyro(self) -> bool:
        return Sensor.GYRO in self.spec.sensors and self.gyro.is_trusted

    def pose_at(self, time: float) -> Pose:
        """Within the last second or so."""
        return self._tracker.pose_at(time)

    def recent_points(self, scans: int) -> Floats:
        """The latest scan's points, and those of this many earlier ones from along the way here."""
        return np.concatenate(
            [cloud.points for cloud in (self.cloud, *list(self.recent_clouds)[::-1][:scans])]
        )

    def felt_points(self) -> Floats:
        """Just outside each pressed bumper, in the body's frame."""
        bumpers = self.observation.bumpers or Bumpers(0.0)
        outline = self.spec.footprint
        nose, side = outline.nose + _JUST_OUTSIDE, outline.radius + _JUST_OUTSIDE
        spots = np.array(((nose, side / 2), (nose, -side / 2), (nose / 2, side), (nose / 2, -side)))
        return spots[[bumpers.left_front, bumpers.right_front, bumpers.left_side, bumpers.right_side]]

    def report(self, message: str) -> None:
        """Tell the operator. It is printed at once, and kept in the run's warnings."""
        if message not in self.reports and len(self.reports) < _MOST_REPORTS:
            self.reports.append(message)

    def draw(self, name: str, kind: DrawingKind, values: ArrayLike, *, on_map: bool = False) -> None:
        """Show something in the viewer until the name is drawn again.

        Rows are (x, y) for "points" and "line", (x, y, theta) for "poses", (x, y, radius) for "circles" and
        (x1, y1, x2, y2) for "segments". They are in the frame of `pose`, or else `on_map`.
        """
        self.drawings[name] = Drawing(kind, values, on_map)

    def distance_ahead(self, margin: float = 0.05, scans: int = 0) -> float:
        """From the bumper to the nearest lidar return in its way, widened by `margin`; else infinity."""
        footprint = self.spec.footprint
        return free_distance(
            self.pose.to_local(self.recent_points(scans)), footprint.nose, footprint.radius + margin
        )

    def _estimate(self, observation: Observation, is_mapping: bool) -> None:
        """While a map is being built, scans are matched to all of it, and not only to the last few metres."""
        self.observation = observation
        wheels, odometry = observation.wheels, self._tracker.odometry
        if self._response.told != self.spec.drive:  # a real robot's is only known once it is connected
            self._response = DriveResponse(self.spec.drive)
        self._response.update(observation.time, self.last_command, wheels.time, wheels.left, wheels.right)
        slips, gyro_angle = self.gyro.slips, observation.gyro.angle if observation.gyro else None
        odometry.update(
            wheels.time, wheels.left, wheels.right, self.tilt_estimator.latest.pitch_sine, gyro_angle
        )
        if self.gyro.slips > slips:
            self.report(
                f"The wheels slipped by {abs(math.degrees(self.gyro.last_slip)):.0f}° at {self.time:.1f} s."
            )
        if felt := observation.acceleration:
            self.tilt_estimator.update(felt.time, (felt.x, felt.y, felt.z), odometry)
        scan, lidar = observation.scan, self.spec.lidar
        if scan and lidar and scan.time > self.cloud.time:
            self._tracker.matcher.use_whole_map(is_mapping)
            self.cloud = self._tracker.add_scan(
                scan, lidar.x, lidar.height, self.tilt, self.tilt_estimator.margin
            )
            vars(self).pop("segments", None)
            travelled, heading = self._cloud_kept_at
            if (
                self.travelled - travelled + _NEW_VIEW_PER_RADIAN * abs(odometry.pose.theta - heading)
                >= _CLOUD_SPACING
            ):
                self.recent_clouds.append(self.cloud)
                self._cloud_kept_at = (self.travelled, odometry.pose.theta)
        self.pose, self.velocity = self._tracker.pose, odometry.velocity
        if age := min(observation.time - wheels.time, _LONGEST_GUESS):  # a real robot has moved on since
            self.pose = self.pose.advanced(self.velocity.linear * age, self.velocity.angular * age)
