from missiontree.hal import Sensor
from missiontree.navigation.routing.by_lidar import LidarGuide
from missiontree.onboard.leaves import RobotCondition


class AllExplored(RobotCondition):
    """Succeed if the latest search for a frontier found none that the robot can reach."""

    needs = (Sensor.LIDAR,)

    def check(self) -> bool:
        guide = self.robot.guide
        is_done = isinstance(guide, LidarGuide) and guide.grid.is_all_seen
        self.feedback_message = "no frontier is left" if is_done else "there is more to see"
        return is_done
