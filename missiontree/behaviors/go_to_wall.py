import math

from missiontree.behaviors.base import SIDES, RobotAction
from missiontree.behaviors.moves import drive_while_clear, turn_by
from missiontree.geometry import wrap_angle
from missiontree.hal import Sensor
from missiontree.perception.lines import Segment
from missiontree.trees import Input, Steps


class GoToWall(RobotAction):
    """Drive straight up to a wall, and turn to face along it."""

    needs = (Sensor.LIDAR,)
    wall: Input[Segment] = Input(Segment, doc="From ChooseWall.")
    side: Input[str] = Input(str, default="right", choices=tuple(SIDES), doc="Where the wall is to end up.")
    distance: Input[float] = Input(float, default=0.4, above=0, unit="m", doc="From the axle to the wall.")
    speed: Input[float] = Input(float, default=0.25, above=0, unit="m/s", doc="Top speed.")

    def steps(self) -> Steps:
        robot, wall = self.robot, self.wall
        spot = wall.approach_point(robot.pose.position)
        share = 1 - self.distance / max(wall.offset_of(robot.pose.position), self.distance)
        if (to_go := share * robot.pose.distance_to(spot)) > 0.1:
            yield from turn_by(self, robot.pose.bearing_to(spot))
            if failure := (yield from drive_while_clear(self, to_go, self.speed)):
                return failure
        along_x, along_y = -SIDES[self.side] * wall.direction
        return (yield from turn_by(self, wrap_angle(math.atan2(along_y, along_x) - robot.pose.theta)))
