import math

from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotCondition
from missiontree.planning.search.lookouts import choose_frontier
from missiontree.planning.search.survey import at_once, survey


class AllExplored(RobotCondition):
    """Succeed if the map that the lidar builds has no frontier left that the robot can reach."""

    needs = (Sensor.LIDAR,)

    def setup(self, **_: object) -> None:
        self._judged_at, self._is_done = -math.inf, False

    def check(self) -> bool:
        robot = self.robot
        costmap = robot.navigation.surroundings.look(None)
        if robot.cloud.time > self._judged_at:
            self._judged_at = robot.cloud.time
            self._is_done = choose_frontier(at_once(survey(costmap, robot.map_pose))) is None
        self.feedback_message = "no frontier is left" if self._is_done else "there is more to see"
        return self._is_done
