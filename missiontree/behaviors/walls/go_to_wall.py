import math

from missiontree.geometry import Floats, wrap_angle
from missiontree.hal import Sensor
from missiontree.onboard.leaves import SIDES, RobotAction
from missiontree.onboard.moves import drive_while_clear, turn_clear
from missiontree.perception.lines import Segment
from missiontree.trees import Input, Steps

_SLANT = math.radians(27)
_WORTH_DRIVING = 0.1  # m


class GoToWall(RobotAction):
    """Drive up to a wall, and turn to face along it."""

    needs = (Sensor.LIDAR,)
    wall: Input[Segment] = Input(Segment, doc="From ChooseWall.")
    side: Input[str] = Input(str, default="right", choices=tuple(SIDES), doc="Where the wall is to end up.")
    distance: Input[float] = Input(float, default=0.4, above=0, unit="m", doc="From the axle to the wall.")
    speed: Input[float] = Input(float, default=0.25, above=0, unit="m/s", doc="Top speed.")

    def steps(self) -> Steps:
        robot, wall = self.robot, self.wall
        spot = wall.approach_point(robot.pose.position)
        share = 1 - self.distance / max(wall.offset_of(robot.pose.position), self.distance)
        if (to_go := share * robot.pose.distance_to(spot)) > _WORTH_DRIVING:
            bearing, slant = robot.pose.bearing_to(spot), self._slant(spot)
            if failure := (yield from turn_clear(self, bearing + slant)):
                return failure
            if failure := (yield from drive_while_clear(self, to_go / math.cos(slant), self.speed)):
                return failure
        along_x, along_y = -SIDES[self.side] * wall.direction
        return (yield from turn_clear(self, wrap_angle(math.atan2(along_y, along_x) - robot.pose.theta)))

    def _slant(self, spot: Floats) -> float:
        """Walls mostly meet square, and a thin one that is met end-on gives no return. Aslant, it shows."""
        pose, wall = self.robot.pose, self.wall
        along = float((spot - pose.position) @ wall.direction)
        if abs(along) > math.sin(_SLANT) * pose.distance_to(spot):
            return 0.0
        to_middle = wrap_angle(pose.bearing_to((wall.start + wall.end) / 2) - pose.bearing_to(spot))
        return math.copysign(_SLANT, to_middle)
