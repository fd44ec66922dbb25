import math

from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotAction
from missiontree.perception.walls import nearest_wall
from missiontree.trees import Input, Output, Steps

_PATIENCE = 1.0  # s; a few scans, since any one may lose the wall


class FindWall(RobotAction):
    """Find the nearest wall without moving. Fail if a second of scans shows none."""

    drives = False
    needs = (Sensor.LIDAR,)
    min_length: Input[float] = Input(
        float, default=0.8, above=0, unit="m", doc="Shortest run that is a wall."
    )
    max_distance: Input[float] = Input(float, default=3.0, above=0, unit="m", doc="How far to look.")
    distance: Output[float] = Output(
        float, default=None, unit="m", doc="From the axle to the wall's nearest point."
    )
    bearing_deg: Output[float] = Output(
        float, default=None, unit="deg", doc="The turn that would face that point."
    )

    def steps(self) -> Steps:
        robot = self.robot
        for _ in self.wait(_PATIENCE):
            wall = nearest_wall(
                robot.segments, robot.pose, min_length=self.min_length, max_distance=self.max_distance
            )
            if wall:
                closest = wall.closest_to(robot.pose.position)
                self.distance = distance = robot.pose.distance_to(closest)
                self.bearing_deg = bearing_deg = math.degrees(robot.pose.bearing_to(closest))
                self.feedback_message = f"a wall {distance:.2f} m away at {bearing_deg:.0f}°"
                return None
            yield
        return self.fail(f"saw no wall of {self.min_length:g} m or more within {self.max_distance:g} m")
