import math

from missiontree.onboard.leaves import RobotAction
from missiontree.trees import Input, Steps


class WaitForBump(RobotAction):
    """Succeed once a bumper is pressed, by a wall or by a hand. Fail if none is pressed in time.

    A robot with no bumpers notices only what it drives into, as with Bumped.
    """

    drives = False
    patience: Input[float] = Input(
        float, default=120.0, at_least=0, unit="s", doc="How long to wait; 0 waits for ever."
    )

    def steps(self) -> Steps:
        for _ in self.wait(self.patience or math.inf):
            if self.robot.bumped:
                return None
            yield
        return self.fail(f"nothing bumped the robot in {self.patience:g} s")
