"""Spacing out work that gains little from every scan, since the view changes only as the robot moves."""

import math

from missiontree.navigation.estimates import Estimates

_PER_RADIAN = 0.25  # m that turning counts as


class Stride:
    """Work is due after `distance` metres or `seconds`, and always while anything near by moves."""

    def __init__(self, robot: Estimates, distance: float, seconds: float) -> None:
        self._robot, self._distance, self._seconds = robot, distance, seconds
        self.forget()

    def forget(self) -> None:
        """Make it due now."""
        self._last = (-math.inf, 0.0, 0.0)

    def take(self) -> bool:
        """Whether the work is due. If so, it counts as done."""
        robot, (time, travelled, heading) = self._robot, self._last
        moved = robot.travelled - travelled + _PER_RADIAN * abs(robot.pose.theta - heading)
        if moved < self._distance and robot.time - time < self._seconds and not robot.people_tracker.movers:
            return False
        self._last = (robot.time, robot.travelled, robot.pose.theta)
        return True
