from py_trees.common import Status

from missiontree.trees.context import SUCCESS
from missiontree.trees.leaf import Action, Condition
from missiontree.trees.ports import Input
from missiontree.trees.script import Code


class Script(Action):
    """Run a script, and succeed."""

    code: Input[Code] = Input(Code, doc='Such as "laps := 0; speed := 0.2".')

    def update(self) -> Status:
        self.code.run(self)
        return SUCCESS


class ScriptCondition(Condition):
    """Succeed if a script's last value is true."""

    code: Input[Code] = Input(Code, doc='Such as "laps < 3".')

    def check(self) -> bool:
        holds = self.code.holds(self)
        self.feedback_message = "" if holds else f"{self.code} does not hold"
        return holds
