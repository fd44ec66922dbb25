from missiontree.onboard.leaves import RobotAction
from missiontree.trees import Input, Status


class Report(RobotAction):
    """Tell the operator something, and succeed. It is printed, and kept in the run's warnings."""

    drives = False
    message: Input[str] = Input(str, doc="What to say.")

    def update(self) -> Status:
        self.robot.report(self.message)
        return Status.SUCCESS
