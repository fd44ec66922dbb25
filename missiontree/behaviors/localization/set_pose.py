from missiontree.geometry import Pose
from missiontree.navigation.localization.localizer import GivenPose
from missiontree.onboard.leaves import RobotAction
from missiontree.trees import Input, Status


class SetPose(RobotAction):
    """Tell the robot where it stands on the map. Goals and routes are then in the map's frame."""

    drives = False
    _places_the_robot = True
    pose: Input[Pose] = Input(Pose, unit="m", doc='Such as "1.5,2,90": x, y and the heading in degrees.')

    def update(self) -> Status:
        self.robot.navigation.use(GivenPose(self.pose.compose(self.robot.pose.inverse())))
        return Status.SUCCESS
