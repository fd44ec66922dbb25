from py_trees.behaviour import Behaviour

from missiontree.trees import Status, Tree
from missiontree.trees.context import outcome_of

# As in the tree format's wire protocol.
CODES = {Status.INVALID: 0, Status.RUNNING: 1, Status.SUCCESS: 2, Status.FAILURE: 3}
STATUS_NAMES = ("IDLE", "RUNNING", "SUCCESS", "FAILURE")


class StatusWatch:
    """Follows each node's latest result, at a cost that depends only on the nodes that a tick touched."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._numbers = {node: index for index, node in enumerate(tree.behaviours)}
        self._running: list[Behaviour] = []
        self.codes = [0] * len(tree.behaviours)
        self.touched: dict[int, Behaviour] = {}

    def changes(self) -> list[tuple[int, int]]:
        """Call once after each tick. Gives node numbers with their new codes, in the order of returning."""
        nodes = (*(node for node, _ in self._tree.context.visits or ()), *self._running)
        self.touched = {self._numbers[node]: node for node in nodes if node in self._numbers}
        changes = []
        for index, node in self.touched.items():
            if (code := CODES[outcome_of(node)]) != self.codes[index]:
                self.codes[index] = code
                changes.append((index, code))
        self._running = [node for index, node in self.touched.items() if self.codes[index] == 1]
        return changes
