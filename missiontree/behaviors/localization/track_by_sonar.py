import math

import numpy as np

from missiontree.geometry import Map
from missiontree.hal import Sensor
from missiontree.navigation.localization.by_sonar import SonarLocator
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import listen_at
from missiontree.trees import Input, Steps

_BEARINGS = np.radians(np.arange(-165, 166, 15.0))
_READINGS = 3  # at each bearing


class TrackBySonar(RobotAction):
    """Keep a known pose right by aiming the turret at the map's obstacles in turn. It runs until halted."""

    needs = (Sensor.SONAR,)
    drives = False
    map: Input[Map] = Input(Map, doc="The obstacles.")

    def steps(self) -> Steps:
        robot = self.robot
        if not isinstance(locator := robot.locator, SonarLocator):
            locator = SonarLocator(robot, self.map, reseed_share=0.0)
            locator.start(robot.map_pose)
            robot.locator = locator
        bearing = last_aim = 0.0
        while True:
            pose = robot.map_pose
            echoes, incidences, _ = locator.model.expect(np.tile(pose, (len(_BEARINGS), 1)), _BEARINGS)
            # Best is a near face met squarely, across the last one so as to fix the other axis, and
            # soon reached.
            across = np.abs(np.sin(pose.theta + _BEARINGS - last_aim))
            costs = (
                np.minimum(echoes, 3.0) + 2 * incidences - 0.8 * across + 0.15 * np.abs(_BEARINGS - bearing)
            )
            bearing = float(_BEARINGS[np.convolve(np.pad(costs, 1, "edge"), (1, 1, 1), "valid").argmin()])
            last_aim = pose.theta + bearing
            self.feedback_message = f"listening at {math.degrees(bearing):.0f}°"
            for _ in range(_READINGS):
                yield from listen_at(self, bearing)
