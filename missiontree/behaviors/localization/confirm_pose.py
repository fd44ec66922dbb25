import math

from missiontree.geometry import Map
from missiontree.hal import Sensor, SonarSpec
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import come_to_rest, listen_at
from missiontree.perception.telling_echoes import telling_echoes
from missiontree.trees import Input, Steps

_TOLERANCE = 0.06  # m; the sensor's noise and the pose's error together stay within this
_READINGS = 3  # at a bearing; two must miss for it to fail


class ConfirmPose(RobotAction):
    """Stand still and listen where the map promises the most telling echoes. Fail if one is not there.

    It ends on the echo that another place would be least likely to give, so it also catches a late kidnap.
    """

    needs = (Sensor.SONAR,)
    map: Input[Map] = Input(Map, doc="The floor plan.")
    bearings: Input[int] = Input(
        int, default=4, at_least=1, at_most=8, doc="How many echoes to check, at most."
    )
    _wants_a_place = True

    def steps(self) -> Steps:
        robot = self.robot
        if failure := (yield from come_to_rest(self)):
            return failure
        sonar = robot.spec.sonar or SonarSpec()
        cone = (sonar.half_cone, sonar.max_incidence, sonar.max_range)
        promised = telling_echoes(self.map.shapes, robot.map_pose, *cone, self.bearings)
        if not promised:
            robot.report("The map promises no clear echo here, so the pose could not be confirmed.")
        for bearing, distance in promised:
            self.feedback_message = f"listening at {math.degrees(bearing):.0f}°"
            misses = 0
            for reading in range(_READINGS):
                yield from listen_at(self, bearing)
                echo = robot.observation.echo
                misses += not (echo and abs(echo.range - distance) < _TOLERANCE)
                if misses == 2:
                    return self.fail(
                        f"no echo from {distance:.2f} m at {math.degrees(bearing):.0f}°, as on the map"
                    )
                if 2 * misses <= reading:
                    break
        return None
