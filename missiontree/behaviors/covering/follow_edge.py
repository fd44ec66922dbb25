import math

import numpy as np

from missiontree.geometry import Floats, Pose, Twist, wrap_angle
from missiontree.geometry.arrays import Complexes, as_complex, lengths
from missiontree.hal import Sensor
from missiontree.navigation.driving.driver import Driver
from missiontree.navigation.driving.edge_view import EdgeView
from missiontree.navigation.driving.yielding import has_someone_behind, slowed_for_people
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import LEAST_ROOM_BEHIND, come_to_rest, drive_straight
from missiontree.planning.control.hugging import has_room_to_turn, hug, is_nearing_a_nook, straight_run
from missiontree.planning.maps.swept import Swept
from missiontree.trees import Input, Memory, Steps

_CLOSING_IN = math.radians(-65)  # the bearing of the edge as it sets off
_ROUGHLY = 0.25  # rad
_SHORT_OF_A_WALL, _DEEPEST, _NOSE_GAP = 0.03, 0.9, 0.008  # m; m into a nook; m more ahead than beside
_STRAIGHT = 1.2  # 1/m of curvature
_NOOK_GAIN, _HEADING_GAIN, _CREEP, _BACKING = 1.5, 1.5, 0.04, 0.12  # 1/s; 1/s; m/s; m/s
_OLD_GROUND = 2.5  # body widths driven with little new floor, after which it is done
_NEW_SHARE = 0.08  # of the floor under the body


class FollowEdge(RobotAction):
    """Sweep closely along the nearest wall or furniture, keeping it on the right.

    It succeeds on coming to floor that is already swept, as it does once it has been all the way round.
    """

    needs = (Sensor.LIDAR,)
    gap: Input[float] = Input(float, default=0.01, above=0, unit="m", doc="Between the body and the edge.")
    speed: Input[float] = Input(float, default=0.2, above=0, unit="m/s", doc="Top speed.")
    swept: Memory[Swept] = Memory(Swept, default="{@swept}", doc="What MarkSwept has kept.")

    def steps(self) -> Steps:
        robot, footprint, swept = self.robot, self.robot.spec.footprint, self.swept
        self._view, self._came_out_at, width = EdgeView(robot.navigation), -math.inf, 2 * footprint.radius
        self._driver = driver = Driver(robot, self.speed)
        if not len(self._look(robot.pose)[0]):
            return self.fail("there is no edge near. PlanEdge finds one")
        heading = robot.pose.theta + robot.pose.bearing_to(self._start_on()) - _CLOSING_IN
        while abs(angle := wrap_angle(heading - robot.pose.theta)) > _ROUGHLY:
            self._look(robot.pose)
            if trouble := driver.trouble:
                return self.fail(trouble)
            self.drive(*driver.turn(angle))
            yield
        travelled, area = robot.travelled, swept.area
        while robot.travelled - travelled < _OLD_GROUND * width:
            points, gaps = self._look(robot.next_pose)
            if trouble := driver.trouble:
                return self.fail(trouble)
            if swept.area - area > _NEW_SHARE * _OLD_GROUND * width**2:
                travelled, area = robot.travelled, swept.area
            if is_nearing_a_nook(footprint, points, gaps) and self._is_worth_going_in(points, gaps):
                if failure := (yield from self._in_and_out()):
                    return failure
                travelled = self._came_out_at = robot.travelled
            elif twist := hug(footprint, points, gaps, self.speed, robot.velocity.linear, robot.dynamics):
                self.drive(*driver.give_way(twist))
            else:
                return self.fail("there is no room to go on or to turn")
            yield
        return (yield from come_to_rest(self))

    def _look(self, pose: Pose) -> tuple[Complexes, Floats]:
        """The points near the body if it stood there, and the gap that each needs."""
        view = self._view
        if view.look():
            self._driver.keep_clear_of(view.points, np.empty((0, 2)))
        self.swept.mark(self.robot.spec.footprint, self.robot.map_pose)
        return as_complex(pose.to_local(view.points)), view.extra_gaps + self.gap

    def _is_worth_going_in(self, points: Complexes, gaps: Floats) -> bool:
        robot, footprint = self.robot, self.robot.spec.footprint
        run = min(straight_run(footprint, points, gaps), 2 * footprint.radius)
        ahead = robot.next_pose.advanced(footprint.nose + run - _SHORT_OF_A_WALL).position
        is_straight = abs(robot.last_command.angular) < _STRAIGHT * robot.last_command.linear
        is_another = robot.travelled > self._came_out_at + footprint.radius
        return (
            is_straight
            and is_another
            and not self.swept.holds(robot.navigation.localizer.frame.to_world(ahead))
        )

    def _in_and_out(self) -> Steps:
        """A flat nose needs room to turn, so it would leave much of each corner unless it went in first."""
        robot, footprint = self.robot, self.robot.spec.footprint
        entry = robot.next_pose
        while True:
            points, gaps = self._look(robot.resting_pose)
            run = min(
                straight_run(footprint, points, gaps + _NOSE_GAP), _DEEPEST - robot.pose.distance_to(entry)
            )
            if run <= 0:
                break
            if trouble := self._driver.trouble:
                return self.fail(trouble)
            speed = max(min(_NOOK_GAIN * run, self.speed), _CREEP)
            self.drive(
                *slowed_for_people(robot, Twist(speed, _HEADING_GAIN * (entry.theta - robot.pose.theta)))
            )
            yield

        def is_out() -> bool:
            can_turn = has_room_to_turn(footprint, *self._look(robot.resting_pose))
            return can_turn or robot.room_behind < LEAST_ROOM_BEHIND or has_someone_behind(robot)

        if failure := (yield from come_to_rest(self)):
            return failure
        return (yield from drive_straight(self, -robot.pose.distance_to(entry), _BACKING, is_out))

    def _start_on(self) -> Floats:
        """The nearest point with unswept floor before it, or else the nearest of all."""
        robot, points = self.robot, self._view.points
        offsets = points - robot.pose.position
        before = points - offsets * (robot.spec.footprint.radius / 2 / lengths(offsets))[:, None]
        is_swept = self.swept.holds(robot.navigation.localizer.frame.to_world(before))
        point: Floats = points[(lengths(offsets) + is_swept).argmin()]
        return point
