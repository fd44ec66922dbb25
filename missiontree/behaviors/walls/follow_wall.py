from missiontree.geometry import Twist
from missiontree.hal import Sensor
from missiontree.navigation.driving.driver import Driver
from missiontree.navigation.stride import Stride
from missiontree.onboard.leaves import SIDES, RobotAction
from missiontree.perception.followed_wall import FollowedWall
from missiontree.planning.control.steering import steer_towards
from missiontree.planning.control.wall_following import bang_bang, bearing_beside
from missiontree.trees import Input, Status, Steps

_PATIENCE = 1.0  # s to see a wall
_SCANS = 8  # from along the way here
_LOOK_EVERY = (0.15, 0.7)  # m and s
_PROBE = 0.72  # body radii ahead of the axle; looking from there starts each corner in time
_REACH = 1.1  # m beyond the wanted distance, past which a wall is not there to follow


class FollowWall(RobotAction):
    """Drive beside a wall, round inside corners and wall ends. Fail on a bump, stuck, or with no wall.

    Where something else stands close, it takes the middle of the gap and keeps to its own wall.
    """

    needs = (Sensor.LIDAR,)
    side: Input[str] = Input(str, default="right", choices=tuple(SIDES), doc="Where to keep the wall.")
    distance: Input[float] = Input(
        float, default=0.4, above=0, at_most=3, unit="m", doc="From the axle to the wall."
    )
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
        robot = self.robot
        side = SIDES[self.side]
        started = self.robot.travelled
        seen_at = self.robot.mission_time
        wall = FollowedWall(side, self.distance + _REACH)
        driver, stride = Driver(robot, self.speed), Stride(robot, *_LOOK_EVERY)
        while self.travel is None or robot.travelled - started < self.travel:
            if trouble := driver.trouble:
                return self.fail(trouble)
            if driver.look_around() and stride.take():
                wall.see(robot.recent_points(_SCANS), robot.pose)
                robot.draw("walls nearby", "points", wall.points)
            if measured := wall.measure(robot.pose.advanced(_PROBE * robot.spec.footprint.radius)):
                (towards, gap, lane), seen_at = measured, robot.mission_time
                self.feedback_message = f"wall {gap:.2f} m"
                bearing = bearing_beside(towards, gap, min(self.distance, lane / 2), side)
                self.drive(*self._steer(bearing, driver))
            elif robot.mission_time - seen_at > _PATIENCE:
                return self.fail(f"there is no wall on the {self.side}. GoToWall drives up to one")
            yield
        return None

    def terminate(self, new_status: Status) -> None:
        self.robot.draw("walls nearby", "points", [])

    def _steer(self, bearing: float, driver: Driver) -> Twist:
        robot = self.robot
        if self.mode == "bang-bang":
            return bang_bang(bearing, self.speed)
        wanted = steer_towards(bearing, self.speed, robot.dynamics)
        return driver.steer(wanted, bearing)
