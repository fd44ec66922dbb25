from missiontree.onboard.leaves import RobotCondition
from missiontree.trees.ports import EntryName


class IsSet(RobotCondition):
    """Succeed if a blackboard entry exists and is not empty text."""

    entry: EntryName = EntryName(doc="The entry's name, with or without braces.")

    def check(self) -> bool:
        value = self.blackboard.get(self.entry)
        return value is not None and not (isinstance(value, str) and not value)
