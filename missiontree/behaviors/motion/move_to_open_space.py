import math

import numpy as np

from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import drive_while_clear, turn_clear
from missiontree.planning.control.corridor import free_distances
from missiontree.trees import Input, Steps

_BEARINGS = np.linspace(-math.pi, math.pi, 48, endpoint=False)
_STAND_OFF = 0.17  # m beyond the turning radius, from whatever ends the way
_SCANS, _SIDE_MARGIN, _SHORTEST_WAY = 8, 0.08, 0.1  # recent ones; m; m
# As shares of the distance asked for: the cost of chance, of each radian of turning, and of going aslant.
_WHIM, _TURN_COST, _SLANT_WORTH = 0.15, 0.03, 0.5


class MoveToOpenSpace(RobotAction):
    """Turn to one of the clearest ways and drive along it, to get a new view. Fail if hemmed in."""

    needs = (Sensor.LIDAR,)
    distance: Input[float] = Input(float, default=1.5, above=0, unit="m", doc="How far, at most.")
    speed: Input[float] = Input(float, default=0.25, above=0, unit="m/s", doc="Top speed.")

    def steps(self) -> Steps:
        robot = self.robot
        points = robot.pose.to_local(robot.recent_points(_SCANS))
        footprint = robot.spec.footprint
        free = free_distances(points, _BEARINGS, footprint.radius + _SIDE_MARGIN)
        free -= footprint.turning_radius + _STAND_OFF
        # A way with no return at its end may be a dark wall, so one that is seen to be long comes first.
        free = np.where(np.isfinite(free), np.minimum(free, self.distance), self.distance / 2)
        scores = free / self.distance * robot.rng.uniform(1 - _WHIM, 1.0, len(free)) - _TURN_COST * np.abs(
            _BEARINGS
        )
        # A thin wall that points at the lidar gives no return, and walls mostly meet square: so go aslant.
        for wall in robot.segments[:1]:
            along_x, along_y = wall.direction
            scores += _SLANT_WORTH * np.abs(
                np.sin(2 * (_BEARINGS + robot.pose.theta - math.atan2(along_y, along_x)))
            )
        best = int(scores.argmax())
        if free[best] < _SHORTEST_WAY:
            return self.fail("there is no room to move")
        if failure := (yield from turn_clear(self, float(_BEARINGS[best]))):
            return failure
        return (yield from drive_while_clear(self, float(free[best]), self.speed))
