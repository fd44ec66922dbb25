"""Leaves that set, remove and watch blackboard entries."""

from py_trees.common import Status

from missiontree.errors import quoted
from missiontree.trees.context import SUCCESS
from missiontree.trees.leaf import Action, Condition
from missiontree.trees.node import Node
from missiontree.trees.ports import EntryName, Input, Key
from missiontree.trees.script.values import stored_like


class SetBlackboard(Action):
    """Write a value to an entry. Text takes the entry's type if it has one already."""

    value: Input[object] = Input(object, doc='A literal, or "{key}" to copy an entry.')
    output_key: Input[str] = Input(str, doc="The entry's name, without braces.")

    def update(self) -> Status:
        value, key = self.value, self.output_key
        if value is None:
            return self.fail(f"{self.bindings['value']} is empty")
        if isinstance(value, str) and not isinstance(self.bindings["value"], Key):
            value = stored_like(self.blackboard.get(key), value)
        self.blackboard[key] = value
        return SUCCESS


class UnsetBlackboard(Action):
    """Remove an entry of this tree's own blackboard, if there is one, and succeed."""

    key: Input[str] = Input(str, doc="The entry's name, without braces.")

    def update(self) -> Status:
        self.blackboard.discard(self.key)
        return SUCCESS


class WatchesEntry(Node):
    entry: EntryName = EntryName(doc="The entry's name, with or without braces.")

    def _prepare(self) -> None:
        self._seen = 0

    def _entry_was_written(self) -> bool:
        stamp = self.blackboard.stamp(self.entry)
        if stamp is None or stamp.count == self._seen:
            return False
        self._seen = stamp.count
        return True


class WasEntryUpdated(Condition, WatchesEntry):
    """Succeed if the entry was written since this node last looked."""

    def check(self) -> bool:
        written = self._entry_was_written()
        self.feedback_message = "" if written else f"{quoted(self.entry)} has not been written again"
        return written
