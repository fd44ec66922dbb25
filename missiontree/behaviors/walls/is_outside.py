import math

from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotCondition
from missiontree.perception.exits import has_wide_gap, way_out
from missiontree.trees import Output

_SCANS = 2  # in a row that must agree


class IsOutside(RobotCondition):
    """Succeed in a doorway beyond which nothing is seen, ahead or beside.

    It needs a wall on each hand and several scans, so lost beams and long sight lines do not fool it.
    """

    needs = (Sensor.LIDAR,)
    turn_deg: Output[float] = Output(float, default=None, unit="deg", doc="The turn that would face out.")

    def setup(self, **_: object) -> None:
        self._scan_time, self._agreeing = -math.inf, 0

    def check(self) -> bool:
        robot, scan = self.robot, self.robot.observation.scan
        if scan and scan.time > self._scan_time:
            self._scan_time = scan.time
            bearing = (
                way_out(robot.pose.to_local(robot.recent_points(5))) if has_wide_gap(scan.ranges) else None
            )
            self._agreeing = 0 if bearing is None else self._agreeing + 1
            if bearing is not None:
                self.turn_deg = math.degrees(bearing)
        self.feedback_message = "nothing is seen beyond this doorway" if self._agreeing else "still indoors"
        return self._agreeing >= _SCANS
