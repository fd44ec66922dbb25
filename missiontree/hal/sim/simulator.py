"""A simulated robot on a course, behind the robot interface."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from missiontree.clock import Clock, VirtualClock
from missiontree.geometry import Pose, Twist
from missiontree.geometry.arrays import lengths
from missiontree.hal.devices import simulated_readings
from missiontree.hal.floor import Floor
from missiontree.hal.messages import STOP, Battery, Bumpers, Command, Observation, Wheels
from missiontree.hal.motors import IdealMotors
from missiontree.hal.robot import Robot
from missiontree.hal.robot_file import FAMILIES
from missiontree.hal.sim.body import FAR_GAP, Body, place
from missiontree.hal.sim.camera import SimulatedCamera
from missiontree.hal.sim.color_sensor import SimulatedColorSensor
from missiontree.hal.sim.course import Charge, Course, Placement
from missiontree.hal.sim.faults import SensorFaults
from missiontree.hal.sim.inertial import SimulatedAccelerometer, SimulatedGyro
from missiontree.hal.sim.lidar import SimulatedLidar
from missiontree.hal.sim.motors import DRIVE_ERRORS, Motors
from missiontree.hal.sim.referee import Referee
from missiontree.hal.sim.roughness import AS_DESCRIBED, Roughness
from missiontree.hal.sim.sonar import SimulatedSonar
from missiontree.hal.sim.terrain import Terrain
from missiontree.hal.sim.world import World
from missiontree.hal.spec import COLOR_SENSOR, RobotSpec, Sensor

STEP = 0.05  # s; the longest step of the physics
DOWNHILL_SLIP = 0.2  # of the speed, times the sine of the slope
_LEVEL = [0.0, 0.0, 1.0]


class Simulator(Robot):
    """The physics catches up with the clock at each `read`. One seed gives one run.

    `noise` multiplies the standard deviation of every random error. `rough` makes the robot differ from
    its `spec`, which is all that a mission is told.
    """

    stairs_remedy = ""  # it cannot fall, so nobody is warned

    def __init__(
        self,
        course: Course,
        seed: int,
        clock: Clock | None = None,
        noise: float = 1.0,
        rough: Roughness = AS_DESCRIBED,
    ) -> None:
        self.spec: RobotSpec = course.spec
        self.clock = clock or VirtualClock()
        self.course = course
        self.time = 0.0
        self.faults: SensorFaults | None = None
        # Each is told the time and the true pose at the start and after every step.
        self.watchers: list[Callable[[float, Pose], None]] = []
        # Separate streams, so that one part's draws never shift another's.
        placing, motors, lidar, shaking, sonar, gyro, camera, color = np.random.default_rng(seed).spawn(8)
        spec, footprint = rough.true_build(self.spec), self.spec.footprint
        self._command_delay = spec.drive.command_delay
        self.start = place(course.start, course, footprint, placing)
        self._kidnaps = deque(
            sorted((each.time, place(each.to, course, footprint, placing)) for each in course.kidnaps)
        )
        self._terrain = Terrain(course.hills)
        self.world = World(course, footprint)
        self.world.move_doors(0.0, self.start)
        self._body = Body(footprint, self.world, self.start)
        self.motors = Motors(spec.drive, DRIVE_ERRORS[FAMILIES[course.robot]], motors, noise, rough)
        self._extra_motors = IdealMotors(spec.motors)
        self._color = spec.color and SimulatedColorSensor(spec.color, Floor(course.tape), color, noise)
        self.lidar = spec.lidar and SimulatedLidar(
            spec.lidar, course, self.world, self._terrain, lidar, noise, rough
        )
        self.sonar = SimulatedSonar(spec.sonar, self.world, sonar, noise) if spec.sonar else None
        self._accelerometer = (
            SimulatedAccelerometer(shaking, noise, rough) if Sensor.ACCELEROMETER in spec.sensors else None
        )
        self._gyro = SimulatedGyro(gyro, noise) if Sensor.GYRO in spec.sensors else None
        self._has_bumpers = Sensor.BUMPERS in spec.sensors
        self._charge = (course.battery or Charge()) if Sensor.BATTERY in spec.sensors else None
        self._camera = None
        if course.camera_pixels and course.bounds is not None:
            self._camera = SimulatedCamera(self.world, course.bounds, course.camera_pixels, camera, noise)
        self._orders: deque[tuple[float, Command]] = deque()  # on their way to the turret and extra motors
        self._motor_commands: Mapping[str, Any] = {}
        self._speed = self._turned = 0.0
        self._own_acceleration = (0.0, 0.0)
        self.referee = Referee(course, spec.drive.wheel_base, self.start, self.world.walkers)

    @property
    def true_pose(self) -> Pose:
        return self._body.pose

    def connect(self) -> None:
        self._report(0.0)

    def advance_to(self, time: float) -> None:
        while self.time < time - 1e-9:
            self._step_to(min(self.time + STEP, time))

    def read(self) -> Observation:
        now = self.clock.now()
        self.advance_to(now)
        seen = self.observe(now)
        if self._color and COLOR_SENSOR.isdisjoint(self.ignored):
            seen = self._color.in_turn(seen)
        return self.faults.apply(seen) if self.faults else seen

    def observe(self, now: float) -> Observation:
        acceleration = None
        if self._accelerometer:
            up = self._terrain.body_axes(self.true_pose)[:, 2].tolist() if self.course.hills else _LEVEL
            acceleration = self._accelerometer.read(now, up, self._own_acceleration, any(self.motors.twist))
        devices = simulated_readings(self.spec.devices, now, self.true_pose) if self.spec.devices else {}
        if self.spec.motors:
            devices |= self._extra_motors.readings(now)
        return Observation(
            time=now,
            wheels=Wheels(now, *self.motors.encoders),
            scan=self.lidar.scan if self.lidar else None,
            acceleration=acceleration,
            bumpers=self._bumpers(now) if self._has_bumpers else None,
            battery=Battery(now, self._charge.percent_at(now)) if self._charge else None,
            echo=self.sonar.echo if self.sonar else None,
            gyro=self._gyro.read(now, self._turned) if self._gyro else None,
            overhead=self._camera.frame if self._camera else None,
            light=self._color.light if self._color else None,
            color=self._color.color if self._color else None,
            devices=devices,
        )

    def write(self, command: Command) -> None:
        self.motors.order(self.time, Twist(command.linear, command.angular))
        self._orders.append((self.time + self._command_delay, command))

    def stop(self) -> None:
        self.write(STOP)

    def close(self) -> None:
        # The referee also judges the braking distance.
        while not self.motors.at_rest:
            self._step_to(self.time + STEP)

    def kidnap(self, pose: Pose) -> None:
        """Put the robot down elsewhere, unknown to its encoders.

        Raises InputError if it does not fit there.
        """
        self._body.put(place(Placement(pose), self.course, self.spec.footprint, np.random.default_rng(0)))

    def _bumpers(self, now: float) -> Bumpers:
        if self.course.presses and any(start <= now < end for start, end in self.course.presses):
            return Bumpers(now, True, True)
        switches = Bumpers.from_contacts(now, self._body.contact_points, self.spec.footprint)
        if self.spec.footprint.front is None and switches.pressed:  # one sensor, at the front
            ahead = switches.left_front or switches.right_front
            return Bumpers(now, ahead, ahead)
        return switches

    def _step_to(self, end: float) -> None:
        end, heading = round(end, 9), self.true_pose.theta
        elapsed = end - self.time
        if self.course.battery and not self.course.battery.percent_at(end):
            self.motors.impose(0.0, 0.0)
        covered = self._body.move_towards(self._pushed(*self.motors.run(self.time, end)))
        twist = self.motors.twist
        earlier, self._speed = self._speed, covered * twist.linear
        self._own_acceleration = ((self._speed - earlier) / elapsed, self._speed * twist.angular)
        self._turned += self.true_pose.theta - heading
        self.time = end
        while self._kidnaps and self._kidnaps[0][0] <= end:
            self._body.put(self._kidnaps.popleft()[1])
        if self.course.doors and self.world.move_doors(end, self.true_pose):
            self._body.put(self.true_pose)
        if self.course.people:
            self._move_people(elapsed)
        self._report(elapsed)

    def _move_people(self, elapsed: float) -> None:
        self.world.move_people(elapsed, self.true_pose)
        reach = self.spec.footprint.turning_radius + FAR_GAP
        if lengths(self.world.legs - self.true_pose.position).min() < reach:
            self._body.put(self.true_pose)

    def _pushed(self, distance: float, turn: float) -> Pose:
        """Where the wheels' push takes the body on this ground, seen from above."""
        pose = self.true_pose
        if not self.course.hills:
            return pose.advanced(distance, turn)
        slope_x, slope_y = self._terrain.gradient(pose)
        rise = slope_x * math.cos(pose.theta) + slope_y * math.sin(pose.theta)
        x, y, theta = pose.advanced(distance / math.hypot(1, rise), turn)
        # The gradient's length is tan(slope), so this is sin(slope) along the ground, seen from above.
        slide = DOWNHILL_SLIP * abs(distance) / (1 + slope_x**2 + slope_y**2)
        return Pose(x - slide * slope_x, y - slide * slope_y, theta)

    def _obey(self, command: Command) -> None:
        self._motor_commands = command.devices
        if command.turret is not None and self.sonar and self.spec.sonar and self.spec.sonar.turret:
            self.sonar.target = max(-math.pi, min(command.turret, math.pi))

    def _report(self, elapsed: float) -> None:
        time, pose = self.time, self.true_pose
        if self.lidar:
            self.lidar.follow(time, pose)
        if self.sonar:
            self.sonar.follow(time, elapsed, pose)
        if self._color:
            self._color.follow(time, pose)
        if self._motor_commands:
            self._extra_motors.run(self._motor_commands, elapsed)
        while self._orders and self._orders[0][0] <= time + 1e-9:
            self._obey(self._orders.popleft()[1])
        if self._camera:
            self._camera.follow(time, pose)
        self.referee.watch(time, pose, self._body.gaps)
        for watcher in self.watchers:
            watcher(time, pose)
