"""The base of the leaves that sweep within a finger's width of things."""

import math
from collections.abc import Callable

import numpy as np

from missiontree.geometry import Floats, Pose, Twist, wrap_angle
from missiontree.geometry.arrays import Complexes, as_complex
from missiontree.hal import Sensor
from missiontree.navigation.driving.driver import Driver
from missiontree.navigation.driving.edge_view import EdgeView
from missiontree.navigation.driving.yielding import has_someone_behind, slowed_for_people
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import LEAST_ROOM_BEHIND, come_to_rest
from missiontree.planning.control.nosing import nosing_arc
from missiontree.planning.control.steering import above_friction
from missiontree.planning.maps.swept import Swept
from missiontree.trees import Input, Memory, Steps

_SPEED_PER_RUN, _CREEP, _NOSING = 0.9, 0.04, 0.12  # 1/s; m/s; m/s
_STRAIGHTENING = 10.0  # 1/m of curvature for each radian off the heading
_LOOK_BACK = 0.08  # m along its trail, to the pose that it steers by as it backs
_ON_THE_LINE, _SLANT_PER_METRE, _STEEPEST = 0.008, 4.5, 0.3  # m; rad/m; rad


class EdgeAction(RobotAction):
    needs = (Sensor.LIDAR,)
    gap: Input[float] = Input(float, default=0.01, above=0, unit="m", doc="Between the body and the edge.")
    speed: Input[float] = Input(float, default=0.2, above=0, unit="m/s", doc="Top speed.")
    swept: Memory[Swept] = Memory(Swept, default="{@swept}", doc="What MarkSwept has kept.")

    def _begin(self) -> None:
        self._view, self._driver = EdgeView(self.robot.navigation), Driver(self.robot, self.speed)

    def _look(self, pose: Pose) -> tuple[Complexes, Floats]:
        """The points near the body if it stood there, and the gap that each needs."""
        view = self._view
        if view.look():
            self._driver.keep_clear_of(view.points, np.empty((0, 2)))
        self.swept.mark(self.robot.spec.footprint, self.robot.map_pose)
        return as_complex(pose.to_local(view.points)), view.extra_gaps + self.gap

    def _turn_to(self, heading: float, within: float) -> Steps:
        robot, driver = self.robot, self._driver
        while abs(angle := wrap_angle(heading - robot.pose.theta)) > within:
            self._look(robot.pose)
            if trouble := driver.trouble:
                return self.fail(trouble)
            self.drive(*driver.turn(angle))
            yield
        return None

    def _in_and_out(self, end: Pose, is_out: Callable[[Complexes, Floats], bool]) -> Steps:
        """Drive along the line to `end` while the body fits, then back until it `is_out` or has returned."""
        robot, trail = self.robot, [self.robot.next_pose._replace(theta=end.theta)]
        while (to_go := -end.to_local(robot.resting_pose.position)[0]) > 0:
            if trouble := self._driver.trouble:
                return self.fail(trouble)
            twist, run = self._nosing(end, to_go, *self._look(robot.resting_pose))
            if not run:
                break
            self.drive(*slowed_for_people(robot, twist))
            trail.append(robot.next_pose)
            yield
        return (yield from come_to_rest(self)) or (yield from self._back_out(trail, is_out))

    def _back_out(self, trail: list[Pose], is_out: Callable[[Complexes, Floats], bool]) -> Steps:
        """It keeps to the way that it came in, since that is known to fit."""
        robot = self.robot
        self._driver.progress.restart()
        while (to_go := -trail[0].to_local(robot.resting_pose.position)[0]) < 0:
            while len(trail) > 1 and trail[-1].to_local(robot.resting_pose.position)[0] < _LOOK_BACK:
                trail.pop()
            if robot.blockage.direction < 0:
                return self.fail("backed into something")
            is_barred = robot.room_behind < LEAST_ROOM_BEHIND or has_someone_behind(robot)
            near = self._look(robot.resting_pose)
            if is_barred or is_out(*near):
                break
            if trouble := self._driver.progress.trouble:
                return self.fail(trouble)
            twist, run = self._nosing(trail[-1], to_go, *near)
            if not run:
                break
            self.drive(*twist)
            yield
        return (yield from come_to_rest(self))

    def _nosing(self, line: Pose, to_go: float, points: Complexes, gaps: Floats) -> tuple[Twist, float]:
        robot, way, pose = self.robot, 1 if to_go > 0 else -1, self.robot.resting_pose
        _, offset, heading = line.inverse().compose(pose)
        slant = math.copysign(min(max(abs(offset) - _ON_THE_LINE, 0.0) * _SLANT_PER_METRE, _STEEPEST), offset)
        wanted = -_STRAIGHTENING * (slant + way * wrap_angle(heading))
        curvature, run = nosing_arc(robot.spec.footprint, points, gaps, wanted, to_go)
        speed = way * min(max(_SPEED_PER_RUN * run, _CREEP), _NOSING, self.speed)
        return above_friction(Twist(speed, speed * curvature), robot.dynamics), run
