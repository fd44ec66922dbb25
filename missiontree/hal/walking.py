"""People who walk, for the simulator and the fake robot. A lidar sees only their legs."""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Floats, Footprint, Path, Pose, wrap_angle
from missiontree.geometry.arrays import as_points

LEG_RADIUS = 0.055  # m
WALKING_SPEED = 0.5  # m/s, unless another is given
_HIP, _SWING, _STRIDE = 0.09, 0.12, 0.9  # m: of each leg to the side, and fore and aft; of two steps
_TURN_RATE = 4.0  # rad/s
_KEEPS_OFF = 0.08  # m from a robot


@dataclass(frozen=True, eq=False)
class Person:
    """With a path of one point, the person stands there."""

    path: Floats
    name: str = ""
    speed: float = WALKING_SPEED
    loop: bool = False
    wait_s: float = 0.0  # before setting off


class Walker:
    def __init__(self, person: Person, retraces: bool = False) -> None:
        """A loop goes straight from its last point to its first, unless it `retraces` the way it came."""
        self.person, points = person, person.path
        if person.loop:
            points = np.vstack((points, points[-2::-1] if retraces else points[:1]))
        self._route = Path(points) if np.ptp(points, axis=0).max() > 1e-6 else None
        self._time = self._walked = 0.0
        self._pose = self._route.start if self._route else Pose(*points[0].tolist())
        self.legs = _legs_at(self._pose, 0.0)

    @property
    def position(self) -> Floats:
        return self._pose.position

    @property
    def has_arrived(self) -> bool:
        return self._route is None or (not self.person.loop and self._walked >= self._route.length)

    def walk(self, elapsed: float, footprint: Footprint, robot: Pose) -> None:
        """Go on for this long, unless that would be walking into the robot."""
        self._time += elapsed
        if self._route is None or self.has_arrived or self._time <= self.person.wait_s:
            return
        walked, length = self._walked + self.person.speed * elapsed, self._route.length
        x, y = self._route.point_at(walked % length if self.person.loop else walked)
        turn = wrap_angle(2 * self._pose.bearing_to(Pose(x, y))) / 2  # legs look the same going backwards
        most = _TURN_RATE * elapsed
        pose = Pose(x, y, self._pose.theta + max(-most, min(turn, most)))
        legs = _legs_at(pose, walked)
        before, after = footprint.gaps(robot.to_local(np.stack((self.legs, legs)))) - LEG_RADIUS
        is_too_near = ((after < _KEEPS_OFF) & (after < before)).any()
        if not is_too_near or before.min() < 0:  # a robot that is put down on them must not trap them
            self._walked, self._pose, self.legs = walked, pose, legs


def _legs_at(pose: Pose, walked: float) -> Floats:
    left = complex(_SWING * math.sin(math.tau * walked / _STRIDE), _HIP) * cmath.rect(1, pose.theta)
    return as_points(complex(pose.x, pose.y) + np.array((left, -left)))


def legs_of(walkers: list[Walker]) -> Floats:
    """Two rows for each."""
    return np.concatenate([np.empty((0, 2)), *(walker.legs for walker in walkers)])
