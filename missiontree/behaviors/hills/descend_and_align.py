import math

from missiontree.geometry import wrap_angle
from missiontree.hal import Sensor
from missiontree.navigation.driving.progress import Progress
from missiontree.onboard.leaves import SIDES, RobotAction
from missiontree.onboard.moves import level_if_need_be, turn_by
from missiontree.perception.lines import Segment
from missiontree.perception.walls import nearest_wall, same_wall
from missiontree.planning.control.steering import steer_towards
from missiontree.planning.control.wall_following import bearing_beside
from missiontree.trees import Input, Steps

_SLOPE, _LEVEL = math.radians(4.0), math.radians(2.0)
_MIN_DESCENT = 0.15  # m downhill before level ground counts as the foot
_PATIENCE = 1.0  # s to see a wall


class DescendAndAlign(RobotAction):
    """Go down a hill beside the nearest wall, and succeed at the foot, facing along the wall.

    Nose down, the lidar sees the floor where the wall should be, so the wall's line is remembered and
    only renewed from scans that agree with it.
    """

    needs = (Sensor.LIDAR, Sensor.ACCELEROMETER)
    side: Input[str] = Input(str, default="right", choices=tuple(SIDES), doc="Where to keep the wall.")
    distance: Input[float] = Input(float, default=0.55, above=0, unit="m", doc="From the axle to the wall.")
    speed: Input[float] = Input(float, default=0.2, above=0, unit="m/s", doc="Top speed.")
    search_distance: Input[float] = Input(
        float, default=1.5, at_least=0, unit="m", doc="How far to go on level ground before giving up."
    )

    def steps(self) -> Steps:
        robot = self.robot
        yield from level_if_need_be(self)
        for _ in self.wait(_PATIENCE):
            if wall := nearest_wall(robot.segments, robot.pose, min_length=0.8, max_distance=3.0):
                break
            yield
        else:
            return self.fail("saw no wall to follow down")

        started, descended = robot.travelled, 0.0
        progress = Progress(robot, self.speed)
        while descended < _MIN_DESCENT or robot.tilt.angle > _LEVEL:
            if robot.bumped:
                return self.fail("bumped into something on the way down")
            if descended == 0 and robot.travelled - started > self.search_distance:
                return self.fail(f"found no way down within {self.search_distance:g} m")
            if trouble := progress.trouble:
                return self.fail(trouble)
            wall = same_wall(wall, robot.segments, robot.pose) or wall
            offset = wall.offset_of(robot.pose.position)
            self.feedback_message = f"slope {math.degrees(robot.tilt.angle):.0f}°, wall {offset:.2f} m"
            self.drive(*steer_towards(self._bearing(wall, offset), self.speed, robot.dynamics))
            before = robot.travelled
            yield
            if robot.tilt.pitch_sine < -math.sin(_SLOPE):
                descended += robot.travelled - before
        if abs(misalignment := self._bearing(wall, self.distance)) > math.radians(3):
            return (yield from turn_by(self, misalignment))
        return None

    def _bearing(self, wall: Segment, offset: float) -> float:
        along_x, along_y = wall.direction
        towards_wall = wrap_angle(math.atan2(-along_x, along_y) - self.robot.pose.theta)
        return bearing_beside(towards_wall, offset, self.distance, SIDES[self.side])
