"""What can be known to be wrong with a tree's robot leaves before it runs."""

from py_trees.behaviour import Behaviour
from py_trees.composites import Parallel as StockParallel

from missiontree.errors import Problems
from missiontree.hal import RobotSpec
from missiontree.onboard.leaves import RobotAction, RobotNode
from missiontree.trees import NonblockingSequence, Parallel, ParallelAll, Tree


def check_robot_nodes(tree: Tree, spec: RobotSpec | None, problems: Problems) -> None:
    for node in tree.nodes:
        for sensor in node.needs if isinstance(node, RobotNode) else ():
            if spec and sensor not in spec.sensors:
                problems.error(
                    f"{node.type_name} needs a sensor that the {spec.name} lacks: {sensor.name.lower()}. "
                    "Choose another robot or node.",
                    node.location,
                )
    first_driver: dict[Behaviour, RobotAction] = {}
    for behaviour in reversed(tree.behaviours):
        drivers = [first_driver[child] for child in behaviour.children if child in first_driver]
        if isinstance(behaviour, RobotAction) and behaviour.drives:
            drivers = [behaviour]
        if drivers:
            first_driver[behaviour] = drivers[0]
        if len(drivers) > 1 and isinstance(
            behaviour, Parallel | ParallelAll | NonblockingSequence | StockParallel
        ):
            problems.warn(
                f"{drivers[0].name} and {drivers[1].name} both drive under one {type(behaviour).__name__}. "
                "The run fails if they do so in the same tick. Use a Sequence or a ReactiveFallback.",
                drivers[1].location,
            )
