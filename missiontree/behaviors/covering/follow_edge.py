import cmath
import math
from functools import partial

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import Complexes, lengths
from missiontree.onboard.edge_action import EdgeAction
from missiontree.onboard.moves import come_to_rest
from missiontree.planning.control.hugging import has_room_to_turn, hug, is_nearing_a_nook, straight_run
from missiontree.trees import Steps

_CLOSING_IN = math.radians(-65)  # the bearing of the edge as it sets off
_ROUGHLY = 0.25  # rad
_SHORT_OF_A_WALL, _DEEPEST = 0.03, 0.9  # m; m into a nook
_WAYS_IN = (0.0, 0.1, 0.2)  # rad to the left, since it may still be closing on the wall beside it
_STRAIGHT = 1.2  # 1/m of curvature
_OLD_GROUND = 2.5  # body widths driven with little new floor, after which it is done
_NEW_SHARE = 0.08  # of the floor under the body


class FollowEdge(EdgeAction):
    """Sweep closely along the nearest wall or furniture, keeping it on the right.

    It succeeds on coming to floor that is already swept, as it does once it has been all the way round.
    """

    def steps(self) -> Steps:
        robot, footprint, swept = self.robot, self.robot.spec.footprint, self.swept
        self._begin()
        driver, self._came_out_at, width = self._driver, -math.inf, 2 * footprint.radius
        if not len(self._look(robot.pose)[0]):
            return self.fail("there is no edge near. PlanEdge finds one")
        heading = robot.pose.theta + robot.pose.bearing_to(self._start_on()) - _CLOSING_IN
        if failure := (yield from self._turn_to(heading, _ROUGHLY)):
            return failure
        travelled, area = robot.travelled, swept.area
        while robot.travelled - travelled < _OLD_GROUND * width:
            points, gaps = self._look(robot.next_pose)
            if trouble := driver.trouble:
                return self.fail(trouble)
            if swept.area - area > _NEW_SHARE * _OLD_GROUND * width**2:
                travelled, area = robot.travelled, swept.area
            if line := self._way_into_a_nook(points, gaps):
                # A flat nose needs room to turn, so it would leave much of each corner unless it went in.
                can_turn = partial(has_room_to_turn, footprint)
                if failure := (yield from self._in_and_out(line.advanced(_DEEPEST), can_turn)):
                    return failure
                travelled = self._came_out_at = robot.travelled
            elif twist := hug(footprint, points, gaps, self.speed, robot.velocity.linear, robot.dynamics):
                self.drive(*driver.give_way(twist))
                swept.note_edge(footprint, robot.map_pose)
            else:
                return self.fail("there is no room to go on or to turn")
            yield
        return (yield from come_to_rest(self))

    def _way_into_a_nook(self, points: Complexes, gaps: Floats) -> Pose | None:
        robot, footprint = self.robot, self.robot.spec.footprint
        is_straight = abs(robot.last_command.angular) < _STRAIGHT * robot.last_command.linear
        if not is_straight or robot.travelled < self._came_out_at + footprint.radius:
            return None
        for turn in _WAYS_IN:
            turned = points * cmath.rect(1, -turn)
            if is_nearing_a_nook(footprint, turned, gaps):
                line = robot.next_pose.advanced(0.0, turn)
                run = min(straight_run(footprint, turned, gaps), 2 * footprint.radius)
                ahead = line.advanced(footprint.nose + run - _SHORT_OF_A_WALL).position
                return None if self.swept.holds(robot.navigation.localizer.frame.to_world(ahead)) else line
        return None

    def _start_on(self) -> Floats:
        """The nearest point with unswept floor before it, or else the nearest of all."""
        robot, points = self.robot, self._view.points
        offsets = points - robot.pose.position
        before = points - offsets * (robot.spec.footprint.radius / 2 / lengths(offsets))[:, None]
        is_swept = self.swept.holds(robot.navigation.localizer.frame.to_world(before))
        point: Floats = points[(lengths(offsets) + is_swept).argmin()]
        return point
