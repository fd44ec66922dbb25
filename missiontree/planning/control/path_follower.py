"""Pure pursuit along a path, at a speed that both wheels can hold."""

import cmath
import math
from itertools import pairwise

import numpy as np

from missiontree.geometry import DifferentialDrive, Path, Pose, Twist
from missiontree.geometry.arrays import as_complex
from missiontree.planning.control.steering import SENSING_DELAY, above_friction, approach_speed, turn_rate

_START_TURNING, _STOP_TURNING = 0.9, 0.2  # rad off course at which to turn on the spot, and to go on
_TURN_RATE = 2.0  # rad/s at most
_SLOWEST_SHARE = 0.25  # of the speed, when it is far off course
_PREVIEW_STEP = 0.06  # m
_PREVIEW = np.arange(-1, 8) * _PREVIEW_STEP


class PathFollower:
    """A longer `lookahead` is smoother and cuts corners more."""

    def __init__(self, path: Path, speed: float, lookahead: float = 0.15) -> None:
        self._speed = speed
        self._lookahead = lookahead
        self._turning = False
        self.switch_to(path)

    def switch_to(self, path: Path) -> None:
        self.path = path
        self.station = 0.0
        self._bend_speed, self._previewed_at = math.inf, -math.inf

    @property
    def remaining(self) -> float:
        return self.path.length - self.station

    def steer(self, pose: Pose, velocity: Twist, drive: DifferentialDrive) -> Twist:
        # Looking only a little way on keeps the robot on the right branch where a path crosses itself.
        nearest = self.path.project(pose, self.station, self.station + 2 * self._lookahead)
        self.station = max(self.station, nearest)
        delay = drive.command_delay + SENSING_DELAY
        pose = pose.advanced(velocity.linear * delay, velocity.angular * delay)
        # Aiming past the end makes the robot arrive straight.
        target = self.path.point_at(
            self.station + self._lookahead + abs(velocity.linear) * delay, extended=True
        )
        bearing = pose.bearing_to(target)
        self._turning = abs(bearing) > (_STOP_TURNING if self._turning else _START_TURNING)
        if self._turning:
            return Twist(0.0, turn_rate(bearing, _TURN_RATE, drive))
        curvature = 2 * math.sin(bearing) / max(pose.distance_to(target), self._lookahead / 2)
        if abs(self.station - self._previewed_at) > _PREVIEW_STEP / 2:
            self._bend_speed, self._previewed_at = self._cornering_speed(drive), self.station
        top_speed = min(self._speed, drive.max_wheel_speed)
        speed = min(
            approach_speed(self.remaining, top_speed, drive),
            self._bend_speed,
            top_speed * max(_SLOWEST_SHARE, 1 - (bearing / _START_TURNING) ** 2),
        )
        return above_friction(drive.limited(Twist(speed, speed * curvature)), drive)

    def _cornering_speed(self, drive: DifferentialDrive) -> float:
        """The fastest speed from which the outer wheel can still manage every bend just ahead."""
        points = as_complex(self.path.at(self.station + _PREVIEW)).tolist()
        chords = [end - start for start, end in pairwise(points)]
        least = math.inf
        for number, (before, after) in enumerate(pairwise(chords)):  # seven, for which numpy would be slower
            # At either end of the path a chord may be mere rounding, and point any way.
            are_chords = min(abs(before), abs(after)) > 1e-9
            curvature = abs(cmath.phase(after * before.conjugate())) / _PREVIEW_STEP if are_chords else 0.0
            in_bend = drive.max_wheel_speed / (1 + curvature * drive.wheel_base / 2)
            least = min(least, in_bend**2 + drive.max_wheel_acceleration * number * _PREVIEW_STEP)
        return math.sqrt(least)
