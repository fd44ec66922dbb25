import math

from missiontree.hal import Sensor
from missiontree.navigation.driving.progress import Progress
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import level_if_need_be
from missiontree.planning.control.steering import steer_towards
from missiontree.trees import Input, Steps

_MIN_CLIMB = 0.15  # m on a slope; anything shorter was a bump in the floor or a jolt


class AscendGradient(RobotAction):
    """Drive up the steepest slope, and succeed where it levels out.

    Level ground counts as the top only after a climb. Before that the robot goes straight on to find one.
    """

    needs = (Sensor.ACCELEROMETER,)
    speed: Input[float] = Input(float, default=0.2, above=0, unit="m/s", doc="Top speed.")
    slope_deg: Input[float] = Input(float, default=4.0, above=0, unit="deg", doc="Least tilt that is a hill.")
    level_deg: Input[float] = Input(
        float, default=2.0, above=0, unit="deg", doc="Largest tilt that is its top."
    )
    search_distance: Input[float] = Input(
        float, default=1.5, at_least=0, unit="m", doc="How far to go on level ground before giving up."
    )

    def validate(self) -> None:
        if self.level_deg >= self.slope_deg:
            raise ValueError("AscendGradient needs level_deg to be less than slope_deg.")

    def steps(self) -> Steps:
        robot = self.robot
        yield from level_if_need_be(self)
        on_slope = on_level = 0.0
        progress = Progress(robot, self.speed)
        while not robot.bumped:
            tilt_deg = math.degrees(robot.tilt.angle)
            level = tilt_deg < self.level_deg
            if level and on_slope >= _MIN_CLIMB:
                return None
            if on_slope < _MIN_CLIMB and on_level > self.search_distance:
                return self.fail(f"found no slope within {self.search_distance:g} m")
            if trouble := progress.trouble:
                return self.fail(trouble)
            self.feedback_message = f"slope {tilt_deg:.0f}°"
            self.drive(*steer_towards(0.0 if level else robot.tilt.uphill, self.speed, robot.dynamics))
            before = robot.travelled
            yield
            if tilt_deg >= self.slope_deg:
                on_slope += robot.travelled - before
            else:
                on_level += robot.travelled - before
        return self.fail("bumped into something on the way up")
