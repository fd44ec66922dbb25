"""A state machine as one leaf of a tree."""

from transitions import Machine

from missiontree.behaviors import Beep, RobotAction, Stop
from missiontree.trees import Sequence, StateMachine


class ThereAndBack(StateMachine, RobotAction):
    """Drive up to the wall, and reverse to the start."""

    def build(self) -> Machine:
        machine = Machine(states=["out", "back", "done"], initial="out")
        machine.add_transition("tick", "out", "back", conditions=lambda: self.robot.distance_ahead() < 0.4)
        machine.add_transition("tick", "back", "done", conditions=lambda: self.robot.pose.x < 0.05)
        return machine

    def during_out(self) -> None:
        self.drive(0.2)

    def during_back(self) -> None:
        self.drive(-0.2)


def build() -> Sequence:
    return Sequence([ThereAndBack(), Stop(), Beep()])
