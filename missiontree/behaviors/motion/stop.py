from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import come_to_rest
from missiontree.trees import Steps


class Stop(RobotAction):
    """Brake, and succeed once the wheels are still."""

    def steps(self) -> Steps:
        self.drive()
        return (yield from come_to_rest(self))
