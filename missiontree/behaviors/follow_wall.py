import numpy as np

from missiontree.behaviors.base import SIDES, RobotAction
from missiontree.geometry import Twist
from missiontree.hal import Sensor
from missiontree.planning.steering import steer_towards
from missiontree.planning.wall_following import bang_bang, wall_following_bearing
from missiontree.trees import Input, Steps

_MEMORY = 1.5  # s that a wall is followed after it was last seen


class FollowWall(RobotAction):
    """Drive beside a wall, round inside corners and wall ends. Fail on a bump or on losing the wall."""

    needs = (Sensor.LIDAR,)
    side: Input[str] = Input(str, default="right", choices=tuple(SIDES), doc="Where to keep the wall.")
    distance: Input[float] = Input(float, default=0.4, above=0, unit="m", doc="From the axle to the wall.")
    speed: Input[float] = Input(float, default=0.2, above=0, unit="m/s", doc="Top speed.")
    travel: Input[float | None] = Input(
        float, default=None, above=0, unit="m", doc="Succeed after driving this far; else go on until halted."
    )
    mode: Input[str] = Input(
        str,
        default="smooth",
        choices=("smooth", "bang-bang"),
        doc="Bang-bang only goes left, straight or right.",
    )

    def steps(self) -> Steps:
        robot, started = self.robot, self.robot.travelled
        walls, seen_at = np.empty((0, 2, 2)), robot.time
        while self.travel is None or robot.travelled - started < self.travel:
            if robot.bumped:
                return self.fail("bumped into something")
            in_view = np.array([(wall.start, wall.end) for wall in robot.segments]).reshape(-1, 2, 2)
            bearing = wall_following_bearing(in_view, robot.pose, SIDES[self.side], self.distance)
            if bearing is not None:
                walls, seen_at = in_view, robot.time
            elif robot.time - seen_at > _MEMORY:
                return self.fail(f"there is no wall on the {self.side}")
            else:
                bearing = wall_following_bearing(walls, robot.pose, SIDES[self.side], self.distance)
            if bearing is not None:
                self.drive(*self._steer(bearing))
            yield
        return None

    def _steer(self, bearing: float) -> Twist:
        if self.mode == "bang-bang":
            return bang_bang(bearing, self.speed)
        return steer_towards(bearing, self.speed, self.robot.spec.drive)
