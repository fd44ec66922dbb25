import math

import numpy as np

from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import drive_while_clear, turn_by
from missiontree.planning.control.corridor import free_distances
from missiontree.trees import Input, Steps

_BEARINGS = np.linspace(-math.pi, math.pi, 48, endpoint=False)
_STAND_OFF = 0.4  # m short of whatever ends the way


class MoveToOpenSpace(RobotAction):
    """Turn to one of the clearest ways and drive along it, to get a new view. Fail if hemmed in."""

    needs = (Sensor.LIDAR,)
    distance: Input[float] = Input(float, default=1.5, above=0, unit="m", doc="How far, at most.")
    speed: Input[float] = Input(float, default=0.25, above=0, unit="m/s", doc="Top speed.")

    def steps(self) -> Steps:
        robot = self.robot
        points = robot.pose.to_local(robot.recent_points(8))
        free = free_distances(points, _BEARINGS, robot.spec.footprint.radius + 0.08) - _STAND_OFF
        # A way with no return at its end may be a dark wall, so one that is seen to be long comes first.
        free = np.where(np.isfinite(free), np.minimum(free, self.distance), self.distance / 2)
        scores = free / self.distance * robot.rng.uniform(0.85, 1.0, len(free)) - 0.03 * np.abs(_BEARINGS)
        # A thin wall that points at the lidar gives no return, and walls mostly meet square: so go aslant.
        for wall in robot.segments[:1]:
            along_x, along_y = wall.direction
            scores += 0.5 * np.abs(np.sin(2 * (_BEARINGS + robot.pose.theta - math.atan2(along_y, along_x))))
        best = int(scores.argmax())
        if free[best] < 0.1:
            return self.fail("there is no room to move")
        if failure := (yield from turn_by(self, float(_BEARINGS[best]))):
            return failure
        return (yield from drive_while_clear(self, float(free[best]), self.speed))
