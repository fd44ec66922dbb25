from missiontree.geometry import Map
from missiontree.onboard.leaves import RobotCondition
from missiontree.trees import Input


class IsLost(RobotCondition):
    """Succeed while the robot doubts its place on a map.

    Unlike the opposite of IsLocalized, a robot with no map at all is not lost: it goes by where it started.
    """

    map: Input[Map | None] = Input(Map, default=None, doc="If given, a robot with no place yet is lost too.")
    confidence: Input[float] = Input(
        float, default=0.6, above=0, at_most=0.985, doc="Less than this is lost."
    )

    def check(self) -> bool:
        localizer = self.robot.navigation.localizer
        if not localizer.is_placed and self.map is None:
            self.feedback_message = "it goes by where it started"
            return False
        self.feedback_message = localizer.account
        return localizer.confidence < self.confidence
