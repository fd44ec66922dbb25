"""The checks that end a motion which is getting nowhere."""

import math
from collections import Counter, deque

from missiontree.geometry import Path, Pose
from missiontree.navigation.estimates import Estimates

_PATIENCE = 10.0  # s; long enough to turn round and to shuffle out of a tight spot
_LONGEST_EXCUSE = 30.0  # s
_STRIDE = 0.15  # m
_PACE = 0.2  # of the speed that was asked for, which still counts as getting on
_SQUARE, _MOST_VISITS = 0.2, 5  # m; a crossing in a maze is passed up to four times
_WHEEL_TRAVEL = 0.005  # m; with less, the wheels stood still


class Progress:
    """A robot is stuck once it has stayed within a stride of one place for `patience` seconds.

    `speed` is in m/s. With a `turn_rate` in rad/s, it is the heading that must change.
    """

    def __init__(
        self, robot: Estimates, speed: float = math.inf, turn_rate: float = 0.0, patience: float = _PATIENCE
    ) -> None:
        self._robot = robot
        self._patience = patience
        self._is_turning = turn_rate > 0
        self._stride = min(_STRIDE, _PACE * (turn_rate or speed) * patience)  # m or rad
        self.restart()

    def restart(self) -> None:
        """Also for a robot that is waiting on purpose."""
        robot = self._robot
        self._anchor, self._since, self._wheels = robot.pose, robot.mission_time, robot.observation.wheels
        self._began = robot.mission_time

    def excuse(self) -> None:
        """It is giving way to someone, which is worth a longer wait."""
        self._since = min(self._robot.mission_time, self._began + _LONGEST_EXCUSE)

    @property
    def idle_for(self) -> float:
        """Seconds since it last got on."""
        return self._robot.mission_time - self._since

    @property
    def trouble(self) -> str:
        """Why the motion should fail now; empty while it is getting on."""
        robot, wheels = self._robot, self._robot.observation.wheels
        moved = (
            abs(robot.pose.theta - self._anchor.theta)
            if self._is_turning
            else robot.pose.distance_to(self._anchor)
        )
        if moved > self._stride:
            self.restart()
        if self.idle_for <= self._patience:
            return ""
        rolled = abs(wheels.left - self._wheels.left) + abs(wheels.right - self._wheels.right)
        if rolled < _WHEEL_TRAVEL and any(robot.last_command):
            return "the wheels do not turn. Ask for more speed, or free them"
        return "got stuck. The way may be too narrow, or something unseen may hold it"


class Dithering:
    """Notices a robot that keeps moving, but that each new route sends back the way it came."""

    def __init__(self) -> None:
        self._recent: deque[tuple[int, int]] = deque(maxlen=2)  # so that wavering on a border is one visit
        self._visits: Counter[tuple[int, int]] = Counter()
        self._paths: dict[tuple[int, int], Path] = {}

    def has_set_in(self, pose: Pose, path: Path) -> bool:
        square = (math.floor(pose.x / _SQUARE), math.floor(pose.y / _SQUARE))
        if square not in self._recent:
            self._recent.append(square)
            if self._paths.get(square) is not path:  # one route may well go round and round
                self._visits[square] += 1
            self._paths[square] = path
        return self._visits[square] > _MOST_VISITS
