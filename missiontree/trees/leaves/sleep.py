from missiontree.trees.leaf import Action, Steps
from missiontree.trees.ports import Input


class Sleep(Action):
    """Wait, then succeed."""

    msec: Input[int] = Input(int, at_least=0, unit="ms", doc="How long to wait.")

    def steps(self) -> Steps:
        return self.wait(self.msec / 1000)
