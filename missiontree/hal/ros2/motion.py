"""Odometry and Imu messages as wheel travel, a gyro's angle and an acceleration."""

import math
from typing import Any

import numpy as np

from missiontree.formats.ros_messages import seconds_of, yaw_of
from missiontree.geometry import DifferentialDrive, Floats, Pose, Twist
from missiontree.geometry.pose import step_between
from missiontree.hal.messages import GRAVITY, Acceleration, Wheels

_FASTEST = Twist(3.0, 8.0)  # m/s and rad/s; a pose that moves faster has been set anew
_SLACK, _LONGEST_GAP = 0.05, 10.0  # s
_TRIAL_TURN, _AGREEMENT = 1.0, 0.15  # rad, and the share of it by which the gyro may differ from the odometry
_LONGEST_STEP = 0.2  # s between two rates that are still summed
_GRAVITY_ERROR = 0.15  # a share


class Odometer:
    """The travel of two wheels that would have moved the robot as its odometry says. It never jumps."""

    def __init__(self, drive: DifferentialDrive) -> None:
        self._drive = drive
        self._pose, self._stamp = Pose(), 0.0
        self.wheels: Wheels | None = None
        self.turned = 0.0

    def note(self, message: Any, time: float) -> None:
        place = message.pose.pose
        pose = Pose(place.position.x, place.position.y, yaw_of(place.orientation))
        if not all(map(math.isfinite, pose)) or (self.wheels and time <= self.wheels.time):
            return
        stamp = seconds_of(message.header)
        earlier, by_stamps, self._pose, self._stamp = self._pose, stamp - self._stamp, pose, stamp
        if self.wheels is None:
            self.wheels = Wheels(time, 0.0, 0.0)
            return
        # Messages that were held up arrive together, so only their stamps tell how long the step took.
        seconds = max(time - self.wheels.time, min(by_stamps, _LONGEST_GAP))
        step = step_between(earlier, pose)
        turn = step.theta
        moved = Twist(step.x * math.cos(turn / 2) + step.y * math.sin(turn / 2), turn)
        fastest = min(_FASTEST.linear, 3 * self._drive.max_wheel_speed)
        reach = Twist(fastest * (seconds + _SLACK), _FASTEST.angular * (seconds + _SLACK))
        if math.hypot(step.x, step.y) > reach.linear or abs(turn) > reach.angular:
            moved = Twist()
        left, right = self._drive.wheel_speeds(moved)
        self.wheels = Wheels(time, self.wheels.left + left, self.wheels.right + right)
        self.turned += moved.angular


class Inertia:
    """Many an IMU leaves fields at zero, and nothing says which. So each is tried before it is used."""

    def __init__(self, rotation: Floats) -> None:
        """`rotation` takes the IMU's axes to the body's."""
        self._rotation = rotation
        self._stamp, self._heard_at = math.nan, -math.inf
        self._rate = self._summed = 0.0
        self._angle = 0.0
        self._has_agreed: bool | None = None
        self._earlier: float | None = None  # the summed angle when it was last asked for
        self._trial = (0.0, 0.0)  # the turn so far by the gyro, and by the odometry

    @property
    def is_gyro_wrong(self) -> bool:
        return self._has_agreed is False

    def acceleration(self, message: Any, time: float) -> Acceleration | None:
        felt = self._in_body(message.linear_acceleration)
        return Acceleration(time, *felt.tolist()) if np.isfinite(felt).all() else None

    def feels_level(self, messages: list[Any], most_tilt: float) -> bool:
        x, y, z = np.mean([self._in_body(each.linear_acceleration) for each in messages], axis=0).tolist()
        return bool(abs(z / GRAVITY - 1) < _GRAVITY_ERROR and math.hypot(x, y) < z * math.tan(most_tilt))

    def note_rate(self, message: Any, time: float) -> None:
        rate, stamp = float(self._in_body(message.angular_velocity)[2]), seconds_of(message.header)
        if math.isfinite(rate):
            seconds = (
                stamp - self._stamp if 0 < stamp - self._stamp < _LONGEST_STEP else time - self._heard_at
            )
            if seconds >= _LONGEST_STEP:
                self._earlier = None
            self._summed += (rate + self._rate) / 2 * min(seconds, _LONGEST_STEP)
            self._rate, self._stamp, self._heard_at = rate, stamp, time

    def angle(self, time: float, odometry_turn: float) -> float:
        """The odometry stands in across gaps, and until the gyro has agreed with it over one good turn."""
        is_fresh = abs(time - self._heard_at) < _LONGEST_STEP
        earlier = self._earlier
        self._earlier = self._summed + self._rate * (time - self._heard_at) if is_fresh else None
        if earlier is None or self._earlier is None:
            self._angle += odometry_turn
            return self._angle
        turn = self._earlier - earlier
        self._angle += turn if self._has_agreed else odometry_turn
        by_gyro, by_odometry = self._trial = (self._trial[0] + turn, self._trial[1] + odometry_turn)
        if self._has_agreed is None and abs(by_odometry) > _TRIAL_TURN:
            self._has_agreed = abs(by_gyro / by_odometry - 1) < _AGREEMENT
        return self._angle

    def _in_body(self, vector: Any) -> Floats:
        turned: Floats = self._rotation @ (vector.x, vector.y, vector.z)
        return turned
