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

    @property
    def is_due(self) -> bool:
        robot, (time, travelled, heading) = self._robot, self._last
        moved = robot.travelled - travelled + _PER_RADIAN * abs(robot.pose.theta - heading)
        return (
            moved > self._distance or robot.time - time > self._seconds or bool(robot.people_tracker.movers)
        )

    def take(self) -> bool:
        """Whether the work is due. If so, it counts as done."""
        if is_due := self.is_due:
            self._last = (self._robot.time, self._robot.travelled, self._robot.pose.theta)
        return is_due
