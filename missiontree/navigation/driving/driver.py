"""Makes a wanted motion safe, gives way to people, and says when the robot is getting nowhere."""

import math
from collections import deque

import numpy as np

from missiontree.geometry import Cloud, Floats, Twist
from missiontree.geometry.arrays import thinned, within
from missiontree.navigation.driving.progress import Progress
from missiontree.navigation.driving.yielding import Yielder, slowed_for_people
from missiontree.navigation.estimates import Estimates
from missiontree.navigation.stride import Stride
from missiontree.perception.dark_patches import hidden_surfaces
from missiontree.planning.control.avoidance import Avoider
from missiontree.planning.control.steering import turn_rate

_SCANS = 8  # from along the way here; they still hold a thin wall that is now seen edge-on
_SEARCH_EVERY = (0.1, 0.5)  # m and s, for surfaces that lost beams may hide
_SUSPECT_SCANS = 3  # a dark corner is no longer suspected once it is seen at a glance, but is still there
_REACH = 1.0  # m; enough for steering
_AT_HAND = 0.35  # m from the body, within which every scan counts
_SPACING = 0.04  # m between the points that are kept
_BOLD_AFTER = 4.0  # s of getting nowhere, after which mere suspects no longer bar the way
_TURN_RATE = 2.0  # rad/s at most


class Driver:
    """Obstacles are points in the starting frame. With none given, it only checks progress."""

    def __init__(self, robot: Estimates, speed: float = math.inf, is_hurried: bool = False) -> None:
        """One that `is_hurried` must keep up with someone, and so gives way to others less readily."""
        self._robot = robot
        self._avoider = Avoider(robot.spec.footprint, lambda: robot.room_behind)
        self._yielder = Yielder(robot, is_hurried)
        self._looked_at: Cloud | None = None
        self._hidden: deque[Floats] = deque(maxlen=_SUSPECT_SCANS)
        self._stride = Stride(robot, *_SEARCH_EVERY)
        self._seen: Floats = np.empty((0, 2))
        self.progress = Progress(robot, speed)
        self.obstacles: Floats = np.empty((0, 2))
        self.suspects: Floats = np.empty((0, 2))

    @property
    def trouble(self) -> str:
        """Why the leaf should fail now; empty while all is well."""
        return (
            "bumped into something. Use BackUp to get clear" if self._robot.bumped else self.progress.trouble
        )

    @property
    def is_cramped(self) -> bool:
        """Whether obstacles have changed the latest motion."""
        return self._avoider.has_stepped_in

    def keep_clear_of(self, obstacles: Floats, suspects: Floats, is_last_resort: bool = True) -> None:
        """Only as a last resort may a robot that is getting nowhere chance it through the suspects."""
        self.obstacles, self.suspects = obstacles, suspects
        self._avoider.set_obstacles(
            obstacles, suspects, is_last_resort and self.progress.idle_for > _BOLD_AFTER
        )

    def look_around(self, reach: float = _REACH) -> bool:
        """Keep clear of what the last few scans show, with no map. Returns whether one is new."""
        robot = self._robot
        if robot.cloud is self._looked_at:
            return False
        self._looked_at = robot.cloud
        if self._stride.take():
            holes, onward, _ = hidden_surfaces(robot.cloud, robot.spec.footprint)
            self._hidden.append(onward)
            points = within(np.concatenate((robot.recent_points(_SCANS), holes)), robot.pose, reach)
            self._seen = thinned(points, _SPACING)
            self.keep_clear_of(self._seen, thinned(np.concatenate(self._hidden), _SPACING))
        else:
            latest = within(robot.cloud.points, robot.pose, robot.spec.footprint.turning_radius + _AT_HAND)
            self.keep_clear_of(np.concatenate((self._seen, latest[::2])), self.suspects)
        return True

    def steer(self, wanted: Twist, bearing: float, to_go: float = math.inf) -> Twist:
        """The nearest motion to the wanted one that hits nothing. `bearing` is where it is trying to go."""
        robot = self._robot
        wanted, bearing = self._yielder.adjust(wanted, bearing, to_go, self.obstacles)
        if self._yielder.is_yielding:
            self.progress.excuse()
            if not any(wanted):
                return wanted
        twist = self._avoider.adjust(wanted, robot.pose, robot.velocity, robot.dynamics, bearing, to_go)
        return slowed_for_people(robot, twist, self._yielder.is_hurried)

    def give_way(self, safe: Twist) -> Twist:
        """For a motion that is already known to clear the obstacles, however closely."""
        self._yielder.adjust(safe, 0.0, math.inf, self.obstacles)
        return self.steer(safe, 0.0) if self._yielder.is_yielding else slowed_for_people(self._robot, safe)

    def turn(self, angle: float) -> Twist:
        """The next motion in a turn on the spot, shuffling first if a corner would hit something."""
        return self.steer(Twist(0.0, turn_rate(angle, _TURN_RATE, self._robot.dynamics)), angle)
