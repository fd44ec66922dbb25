from missiontree.geometry import Point
from missiontree.trees import Input, Output
from missiontree.trees.decorators.loop import QueueLoop


class LoopPoint(QueueLoop):
    """Run the child for each place of a list, such as waypoints. Fail at its first failure."""

    queue: Input[list[Point]] = Input(list[Point], unit="m", doc='Such as "1,0; 1,1", or a list of pairs.')
    value: Output[Point] = Output(Point, default=None, unit="m", doc="The current place.")
