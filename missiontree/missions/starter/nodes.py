"""Your own behaviors. Any tree file in this folder can use them by name."""

from missiontree.behaviors import RobotAction
from missiontree.hal import Sensor
from missiontree.trees import Input, Steps


class ApproachWall(RobotAction):
    """Drive straight on until something is `gap` ahead of the bumper."""

    needs = (Sensor.LIDAR,)
    gap: Input[float] = Input(float, default=0.3, above=0, unit="m", doc="Where to stop.")
    speed: Input[float] = Input(float, default=0.25, above=0, unit="m/s", doc="Top speed.")

    def steps(self) -> Steps:
        heading = self.robot.pose.theta
        while (to_go := self.robot.distance_ahead() - self.gap) > 0.01:
            if self.robot.bumped:
                return self.fail("bumped into something that the lidar missed")
            self.drive(min(self.speed, to_go), heading - self.robot.pose.theta)
            yield  # wait for the next tick
        return None
