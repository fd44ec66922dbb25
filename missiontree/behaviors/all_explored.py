from missiontree.behaviors.base import RobotCondition
from missiontree.behaviors.lidar_guide import LidarGuide
from missiontree.hal import Sensor


class AllExplored(RobotCondition):
    """Succeed if the latest search for a frontier found none that the robot can reach."""

    needs = (Sensor.LIDAR,)

    def check(self) -> bool:
        guide = self.robot.guide
        is_done = isinstance(guide, LidarGuide) and guide.grid.is_all_seen
        self.feedback_message = "no frontier is left" if is_done else "there is more to see"
        return is_done
