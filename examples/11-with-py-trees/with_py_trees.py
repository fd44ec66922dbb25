"""A py_trees tree, whose own behaviours and composites stay as they are."""

import py_trees
from py_trees.common import Status

from missiontree.behaviors import Beep, GoTo


class HasParcel(py_trees.behaviour.Behaviour):
    """A plain py_trees behaviour, which knows nothing of missiontree."""

    def __init__(self, parcels: list[str]) -> None:
        super().__init__("Has a parcel?")
        self.parcels = parcels

    def update(self) -> Status:
        if not self.parcels:
            return Status.FAILURE
        self.feedback_message = f"carrying {self.parcels.pop()}"
        return Status.SUCCESS


def build() -> py_trees.behaviour.Behaviour:
    one_trip = py_trees.composites.Sequence(
        "One trip",
        memory=True,
        children=[HasParcel(["a book", "a cake"]), GoTo(goal=(1.5, 1.5)), Beep(), GoTo(goal=(0, 0))],
    )
    return py_trees.decorators.Repeat("Two trips", one_trip, num_success=2)
