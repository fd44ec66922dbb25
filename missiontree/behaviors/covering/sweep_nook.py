import numpy as np

from missiontree.geometry import Floats, Point
from missiontree.geometry.arrays import Complexes
from missiontree.onboard.edge_action import EdgeAction
from missiontree.onboard.moves import come_to_rest
from missiontree.planning.control.nosing import best_way_in
from missiontree.trees import Input, Steps

_ROUGHLY, _CLOSELY = 0.2, 0.06  # rad
_DEEPEST = 9.0  # body radii
_TO_TURN = 0.04  # m beyond the turning radius


class SweepNook(EdgeAction):
    """Drive nose first into a space that is too narrow to turn in, as far as the body fits, and back out."""

    goal: Input[Point] = Input(Point, unit="m", doc="The farthest that the axle should go. From PlanNook.")

    def steps(self) -> Steps:
        robot, footprint = self.robot, self.robot.spec.footprint
        goal = robot.navigation.localizer.frame.to_local(self.goal.position)
        if robot.pose.distance_to(goal) > _DEEPEST * footprint.radius:
            return self.fail("the goal is too far away. Drive to the mouth of the nook first")
        self._begin()
        if failure := (yield from self._turn_to(robot.pose.theta + robot.pose.bearing_to(goal), _ROUGHLY)):
            return failure
        if failure := (yield from come_to_rest(self)):
            return failure
        bearing, depth = robot.pose.bearing_to(goal), robot.pose.distance_to(goal)
        heading = robot.pose.theta + best_way_in(footprint, *self._look(robot.pose), bearing, depth)
        if failure := (yield from self._turn_to(heading, _CLOSELY)):
            return failure
        return (yield from self._in_and_out(heading, depth, self._can_turn))

    def _can_turn(self, points: Complexes, _: Floats) -> bool:
        return bool((np.abs(points) > self.robot.spec.footprint.turning_radius + _TO_TURN).all())
