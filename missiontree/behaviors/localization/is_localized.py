from missiontree.onboard.leaves import RobotCondition
from missiontree.trees import Input


class IsLocalized(RobotCondition):
    """Succeed while the robot is sure of its place on the map.

    It fails soon after the robot is carried off.
    """

    confidence: Input[float] = Input(float, default=0.9, above=0, at_most=0.985, doc="How sure it must be.")

    def check(self) -> bool:
        locator = self.robot.locator
        self.feedback_message = (
            f"{locator.confidence:.0%} sure" if locator else "it has not been placed on a map"
        )
        return locator is not None and locator.confidence >= self.confidence
