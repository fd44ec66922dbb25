import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import Complexes
from missiontree.onboard.edge_action import EdgeAction
from missiontree.onboard.moves import come_to_rest
from missiontree.trees import Input, Steps

_ROUGHLY = 0.15  # rad
_DEEPEST = 12.0  # body radii
_TO_TURN = 0.04  # m beyond the turning radius


class SweepNook(EdgeAction):
    """Drive nose first into a space that is too narrow to turn in, as far as the body fits, and back out."""

    goal: Input[Pose] = Input(Pose, doc="The farthest that the axle should go, heading in. From PlanNook.")

    def steps(self) -> Steps:
        robot = self.robot
        end = robot.navigation.localizer.frame.inverse().compose(self.goal)
        if robot.pose.distance_to(end) > _DEEPEST * robot.spec.footprint.radius:
            return self.fail("the goal is too far away. Drive to the mouth of the nook first")
        self._begin()
        if failure := (yield from self._turn_to(end.theta, _ROUGHLY)):
            return failure
        return (yield from come_to_rest(self)) or (yield from self._in_and_out(end, self._can_turn))

    def _can_turn(self, points: Complexes, _: Floats) -> bool:
        return bool((np.abs(points) > self.robot.spec.footprint.turning_radius + _TO_TURN).all())
