import math

from missiontree.geometry import Point
from missiontree.hal import Sensor
from missiontree.navigation.fresh_route import FreshRoute
from missiontree.onboard.leaves import RobotCondition
from missiontree.trees import Input

_PACE, _FASTEST_PACE = 0.45, 0.14  # of the top speed, and m/s at most, to allow for detours and people
_TO_TURN_BACK = 12.0  # s
_PLAN_EVERY = 2.0  # s


class BatteryLow(RobotCondition):
    """Succeed while the battery is below a level.

    With a `home`, it succeeds as soon as the battery would be below that level after the drive there. It
    goes by how fast the charge has been falling, and by the length of a route.
    """

    needs = (Sensor.BATTERY,)
    percent: Input[float] = Input(
        float, default=15.0, at_least=0, unit="%", doc="The level that counts as low."
    )
    home: Input[Point | None] = Input(Point, default=None, unit="m", doc="In the map's frame.")

    def setup(self, **_: object) -> None:
        self._way_home = FreshRoute(self.robot.navigation, _PLAN_EVERY)

    def check(self) -> bool:
        robot, battery, home = self.robot, self.robot.observation.battery, self.home
        self.feedback_message = f"the battery is at {battery.percent:.0f} %" if battery else "no reading yet"
        if battery is None:
            return False
        spare = battery.percent - self.percent
        if home and spare >= 0 and (drain := robot.battery_drain.rate):
            pace = min(_PACE * robot.spec.drive.max_wheel_speed, _FASTEST_PACE)
            reach = pace * (spare / drain - _TO_TURN_BACK)
            # The way that it came is a way home, so there is no need to plan while that is within reach.
            longest = robot.travelled + math.dist(home, robot.navigation.localizer.frame[:2])
            if reach >= longest:
                return False
            self._way_home.update(home)
            route = self._way_home.route
            return reach < route.path.length if route else bool(self._way_home.failure)
        return spare < 0
