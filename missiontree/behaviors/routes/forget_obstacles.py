from missiontree.onboard.leaves import RobotAction
from missiontree.trees import Input, Status


class ForgetObstacles(RobotAction):
    """Forget what the lidar has added to a given map, in case something that has since moved bars the way."""

    drives = False
    built_map: Input[bool] = Input(
        bool, default=False, doc="Also forget a map that the lidar has built alone."
    )

    def update(self) -> Status:
        surroundings = self.robot.navigation.surroundings
        if self.built_map or surroundings.floor_plan:
            surroundings.forget_obstacles()
        return Status.SUCCESS
