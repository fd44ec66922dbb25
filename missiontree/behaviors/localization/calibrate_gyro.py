import math

import numpy as np

from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import come_to_rest
from missiontree.trees import Input, Steps

_RESOLVABLE = math.radians(1.5)  # a smaller change may be one count tipping over


class CalibrateGyro(RobotAction):
    """Stand still and measure the gyro's drift.

    Fail if there is no gyro, or it drifts too fast to be used.
    """

    duration: Input[float] = Input(float, default=2.0, above=0, unit="s", doc="How long to measure for.")
    max_drift_deg: Input[float] = Input(
        float, default=2.0, above=0, unit="deg/s", doc="Past this, the wheels give the heading instead."
    )

    def steps(self) -> Steps:
        robot = self.robot
        if robot.observation.gyro is None:
            return self.fail("there is no gyro")
        if failure := (yield from come_to_rest(self)):
            return failure
        readings = {}
        for _ in self.wait(self.duration):
            if gyro := robot.observation.gyro:
                readings[gyro.time] = gyro.angle
            yield
        angles = list(readings.values())
        drift = float(np.polyfit(list(readings), angles, 1)[0]) if np.ptp(angles) > _RESOLVABLE else 0.0
        robot.gyro.drift = drift
        robot.gyro.is_trusted = abs(math.degrees(drift)) <= self.max_drift_deg
        self.feedback_message = f"the gyro drifts by {math.degrees(drift):.1f}°/s"
        if robot.gyro.is_trusted:
            return None
        robot.report(
            f"At rest {self.feedback_message}, so it is ignored. Plug it in again with the robot still."
        )
        return self.fail(self.feedback_message)
