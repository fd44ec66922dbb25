import math

import numpy as np

from missiontree.geometry import Floats, Twist, wrap_angle
from missiontree.geometry.arrays import as_complex, lengths
from missiontree.hal import Sensor
from missiontree.navigation.driving.driver import Driver
from missiontree.navigation.driving.edge_view import EdgeView
from missiontree.navigation.driving.yielding import slowed_for_people
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import LEAST_ROOM_BEHIND, come_to_rest, drive_straight
from missiontree.planning.control.hugging import hug, is_nearing_a_corner, straight_run
from missiontree.planning.maps.swept import Swept
from missiontree.trees import Input, Memory, Steps

_CLOSING_IN = math.radians(-65)  # the bearing of the edge as it sets off
_ROUGHLY = 0.25  # rad
_LEFT_AHEAD, _LONGEST_RUN, _STRAIGHT = 0.03, 0.4, 1.2  # m before a wall; m into a corner; 1/m of curvature
_NOSE_GAP, _TO_TURN = 0.008, 0.012  # m more ahead than beside; m more for turning
_CORNER_GAIN, _CREEP = 1.5, 0.04  # 1/s; m/s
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
        view, width = EdgeView(robot.navigation), 2 * footprint.radius
        self._dipped_at = -math.inf
        view.look()
        if not len(view.points):
            return self.fail("there is no edge near. PlanEdge finds one")
        driver = Driver(robot, self.speed)
        heading = robot.pose.theta + robot.pose.bearing_to(self._start_on(view)) - _CLOSING_IN
        while abs(angle := wrap_angle(heading - robot.pose.theta)) > _ROUGHLY:
            view.look()
            driver.keep_clear_of(view.points, np.empty((0, 2)))
            if trouble := driver.trouble:
                return self.fail(trouble)
            self.drive(*driver.turn(angle))
            yield
        travelled, area = robot.travelled, swept.area
        while robot.travelled - travelled < _OLD_GROUND * width:
            if view.look():
                driver.keep_clear_of(view.points, np.empty((0, 2)))
            if trouble := driver.trouble:
                return self.fail(trouble)
            swept.mark(footprint, robot.map_pose)
            if swept.area - area > _NEW_SHARE * _OLD_GROUND * width**2:
                travelled, area = robot.travelled, swept.area
            points = as_complex(robot.next_pose.to_local(view.points))
            gaps = view.extra_gaps + self.gap
            if is_nearing_a_corner(footprint, points, gaps) and self._is_worth_going_in(
                straight_run(footprint, points, gaps)
            ):
                if failure := (yield from self._into_the_corner(view, driver)):
                    return failure
                travelled = robot.travelled
                continue
            if (
                twist := hug(footprint, points, gaps, self.speed, robot.velocity.linear, robot.dynamics)
            ) is None:
                return self.fail("there is no room to go on or to turn")
            self.drive(*driver.give_way(twist))
            yield
        return (yield from come_to_rest(self))

    def _is_worth_going_in(self, run: float) -> bool:
        """A flat nose needs room to turn, so it would leave much of each corner unless it went in first."""
        robot, footprint = self.robot, self.robot.spec.footprint
        ahead = robot.next_pose.advanced(footprint.nose + run - _LEFT_AHEAD).position
        is_straight = abs(robot.last_command.angular) < _STRAIGHT * robot.last_command.linear
        is_another = robot.travelled > self._dipped_at + footprint.radius
        return (
            is_straight
            and is_another
            and not self.swept.holds(robot.navigation.localizer.frame.to_world(ahead))
        )

    def _into_the_corner(self, view: EdgeView, driver: Driver) -> Steps:
        robot, footprint = self.robot, self.robot.spec.footprint
        entered_at = robot.travelled

        def run_from_rest() -> float:
            view.look()
            self.swept.mark(footprint, robot.map_pose)
            points = as_complex(robot.resting_pose.to_local(view.points))
            return straight_run(footprint, points, view.extra_gaps + self.gap + _NOSE_GAP)

        while 0 < (run := run_from_rest()) < _LONGEST_RUN:
            if trouble := driver.trouble:
                return self.fail(trouble)
            self.drive(*slowed_for_people(robot, Twist(max(min(_CORNER_GAIN * run, self.speed), _CREEP))))
            yield
        if failure := (yield from come_to_rest(self)):
            return failure
        back = min(
            robot.travelled - entered_at,
            footprint.turning_radius - footprint.nose + _TO_TURN - run_from_rest(),
        )
        if back > 0:
            yield from drive_straight(
                self, -back, self.speed, lambda: not view.look() and robot.room_behind < LEAST_ROOM_BEHIND
            )
        self._dipped_at = robot.travelled
        yield
        return None

    def _start_on(self, view: EdgeView) -> Floats:
        """The nearest point with unswept floor before it, or else the nearest of all."""
        robot = self.robot
        offsets = view.points - robot.pose.position
        before = view.points - offsets * (robot.spec.footprint.radius / 2 / lengths(offsets))[:, None]
        is_swept = self.swept.holds(robot.navigation.localizer.frame.to_world(before))
        point: Floats = view.points[(lengths(offsets) + is_swept).argmin()]
        return point
