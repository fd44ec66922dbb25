from missiontree.navigation.routing.by_lidar import LidarGuide
from missiontree.onboard.leaves import RobotAction
from missiontree.trees import Status


class ForgetObstacles(RobotAction):
    """Forget what the lidar has added to a given map, in case something that has since moved bars the way."""

    drives = False

    def update(self) -> Status:
        if isinstance(guide := self.robot.guide, LidarGuide) and guide.has_plan:
            guide.grid.forget_obstacles()
        return Status.SUCCESS
