"""A simulated Neato on a course, behind the robot interface."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np
from scipy.constants import g as GRAVITY

from missiontree.clock import Clock, VirtualClock
from missiontree.geometry import Pose, Twist
from missiontree.hal.messages import Acceleration, Battery, Bumpers, Command, Observation, Wheels
from missiontree.hal.robot import Robot
from missiontree.hal.sim.body import Body, place
from missiontree.hal.sim.course import Course
from missiontree.hal.sim.lidar import SimulatedLidar
from missiontree.hal.sim.motors import Motors
from missiontree.hal.sim.referee import Referee
from missiontree.hal.sim.terrain import Terrain
from missiontree.hal.spec import NEATO, NEATO_LIDAR

STEP = 0.05  # s; the longest step of the physics
DOWNHILL_SLIP = 0.2  # of the speed, times the sine of the slope
ACCELEROMETER_NOISE = 0.01 * GRAVITY
ACCELEROMETER_OFFSET = 0.02 * GRAVITY
BATTERY_LIFE = 7200.0  # s


class Simulator(Robot):
    """The physics catches up with the clock at each `read`. One seed gives one run."""

    def __init__(self, course: Course, seed: int, clock: Clock | None = None) -> None:
        self.spec = NEATO
        self.clock = clock or VirtualClock()
        self.course = course
        self.time = 0.0
        # Each is told the time and the true pose at the start and after every step.
        self.watchers: list[Callable[[float, Pose], None]] = []
        # Separate streams, so that one part's draws never shift another's.
        placing, motors, lidar, self._shaking = np.random.default_rng(seed).spawn(4)
        self.start = place(course.start, course, NEATO.footprint, placing)
        self._kidnaps = deque(
            sorted(
                (kidnap.time, place(kidnap.to, course, NEATO.footprint, placing)) for kidnap in course.kidnaps
            )
        )
        self._terrain = Terrain(course.hills)
        self._body = Body(NEATO.footprint, course, self.start)
        self._motors = Motors(NEATO.drive, motors)
        self._lidar = SimulatedLidar(NEATO_LIDAR, course.shapes, self._terrain, lidar)
        self._offset = self._shaking.normal(0, ACCELEROMETER_OFFSET, 3)
        self._speed = 0.0
        self._own_acceleration = (0.0, 0.0, 0.0)
        self.referee = Referee(course, NEATO.drive.wheel_base)

    @property
    def true_pose(self) -> Pose:
        return self._body.pose

    def connect(self) -> None:
        self._report()

    def read(self) -> Observation:
        now = self.clock.now()
        while self.time < now - 1e-9:
            self._step_to(min(self.time + STEP, now))
        felt = GRAVITY * self._terrain.body_axes(self.true_pose)[:, 2] + self._own_acceleration
        felt += self._offset + self._shaking.normal(0, ACCELEROMETER_NOISE, 3)
        return Observation(
            time=now,
            wheels=Wheels(now, *self._motors.encoders),
            scan=self._lidar.scan,
            acceleration=Acceleration(now, *felt.tolist()),
            bumpers=Bumpers.from_contacts(now, self._body.contact_points, NEATO.footprint),
            battery=Battery(now, max(0.0, 100 * (1 - now / BATTERY_LIFE))),
        )

    def write(self, command: Command) -> None:
        self._motors.order(self.time, Twist(command.linear, command.angular))

    def stop(self) -> None:
        self._motors.order(self.time, Twist())

    def close(self) -> None:
        # The referee also judges the braking distance.
        while not self._motors.at_rest:
            self._step_to(self.time + STEP)

    def _step_to(self, end: float) -> None:
        end = round(end, 9)
        covered = self._body.move_towards(self._pushed(*self._motors.run(self.time, end)))
        twist = self._motors.twist
        earlier, self._speed = self._speed, covered * twist.linear
        self._own_acceleration = (
            (self._speed - earlier) / (end - self.time),
            self._speed * twist.angular,
            0.0,
        )
        self.time = end
        while self._kidnaps and self._kidnaps[0][0] <= end:
            self._body.put(self._kidnaps.popleft()[1])
        self._report()

    def _pushed(self, distance: float, turn: float) -> Pose:
        """Where the wheels' push takes the body on this ground, seen from above."""
        pose = self.true_pose
        slope_x, slope_y = self._terrain.gradient(pose)
        rise = slope_x * math.cos(pose.theta) + slope_y * math.sin(pose.theta)
        x, y, theta = pose.advanced(distance / math.hypot(1, rise), turn)
        # The gradient's length is tan(slope), so this is sin(slope) along the ground, seen from above.
        slide = DOWNHILL_SLIP * abs(distance) / (1 + slope_x**2 + slope_y**2)
        return Pose(x - slide * slope_x, y - slide * slope_y, theta)

    def _report(self) -> None:
        self._lidar.follow(self.time, self.true_pose)
        self.referee.watch(self.time, self.true_pose, self._body.gaps)
        for watcher in self.watchers:
            watcher(self.time, self.true_pose)
