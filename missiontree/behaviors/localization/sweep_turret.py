import math

import numpy as np

from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import come_to_rest, listen_at
from missiontree.trees import Input, Output, Steps


class SweepTurret(RobotAction):
    """Stand still and take an ultrasonic reading at evenly spaced bearings. A localizer takes each one in."""

    needs = (Sensor.SONAR,)
    bearings: Input[int | None] = Input(
        int,
        default=None,
        at_least=1,
        at_most=36,
        doc="How many. By default 8 when lost, and 4 when tracking.",
    )
    ranges: Output[list[float]] = Output(
        list[float], default=None, unit="m", doc="From right to left; NaN is no echo."
    )

    def steps(self) -> Steps:
        locator, ranges = self.robot.locator, list[float]()
        yield from sweep(self, self.bearings or (4 if locator and locator.confidence > 0.9 else 8), ranges)
        self.ranges = ranges
        return None


def sweep(action: RobotAction, count: int, ranges: list[float]) -> Steps:
    """Goes from whichever end the turret is nearer."""
    yield from come_to_rest(action)
    echo = action.robot.observation.echo
    order = -1 if echo and echo.bearing > 0 else 1
    for bearing in ((np.arange(count) + 0.5) * math.tau / count - math.pi).tolist()[::order]:
        yield from listen_at(action, bearing)
        heard = action.robot.observation.echo
        ranges.insert(len(ranges) if order > 0 else 0, heard.range if heard else math.nan)
    return None
