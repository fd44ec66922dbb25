from missiontree.onboard.leaves import RobotCondition
from missiontree.trees import Input


class IsLocalized(RobotCondition):
    """Succeed while the robot is sure of its place on the map.

    It fails soon after the robot is carried off.
    """

    confidence: Input[float] = Input(float, default=0.9, above=0, at_most=0.985, doc="How sure it must be.")
    _wants_a_place = True

    def check(self) -> bool:
        localizer = self.robot.navigation.localizer
        self.feedback_message = localizer.account
        return localizer.confidence >= self.confidence
