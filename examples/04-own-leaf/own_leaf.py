"""A leaf of your own, which creeps up to whatever is ahead."""

from missiontree.behaviors import RobotAction, Stop, TurnToHeading
from missiontree.trees import Input, Sequence, Steps


class CreepUp(RobotAction):
    """Drive on, ever more slowly, until something is close ahead."""

    gap: Input[float] = Input(float, default=0.3, above=0, unit="m", doc="From the bumper.")

    def steps(self) -> Steps:
        while (to_go := self.robot.distance_ahead() - self.gap) > 0.01:
            self.drive(min(0.25, 0.03 + 0.8 * to_go))
            yield  # the next line runs on the next tick


def build() -> Sequence:
    return Sequence([CreepUp(gap=0.34), Stop(), TurnToHeading(heading_deg=90), CreepUp(gap=0.34), Stop()])
