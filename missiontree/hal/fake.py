"""A noiseless robot whose surroundings and faults a test can script."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from missiontree.clock import VirtualClock
from missiontree.errors import HardwareError
from missiontree.geometry import Floats, Pose, Scan, Twist
from missiontree.geometry.arrays import unit_vectors
from missiontree.geometry.segments import rectangle
from missiontree.geometry.shapes import Shapes
from missiontree.hal.devices import Device, simulated_readings
from missiontree.hal.floor import TAPE_WIDTH, Floor, Tape
from missiontree.hal.messages import (
    COLORS,
    GRAVITY,
    STOP,
    Acceleration,
    Battery,
    Bumpers,
    Cliff,
    Color,
    Command,
    Echo,
    Gyro,
    Light,
    Observation,
    Wheels,
)
from missiontree.hal.motors import IdealMotors
from missiontree.hal.robot import Robot
from missiontree.hal.robot_file import load_spec
from missiontree.hal.spec import NEATO, RobotSpec, Sensor, beam_angles, mount_of, named_devices
from missiontree.hal.walking import LEG_RADIUS, WALKING_SPEED, Person, Walker, legs_of

_SIDES = {"front": 0.0, "left": math.pi / 2, "back": math.pi, "right": -math.pi / 2}
_BLACK, _WHITE = 6, 75  # percent of light reflected


class FakeRobot(Robot):
    """Obeys each command exactly and at once, and keeps them all in `commands`.

    Things are placed relative to where the robot stands at that moment, and then stay put. It passes
    through them, with its bumpers pressed while it touches one.
    """

    clock: VirtualClock
    stairs_remedy = ""  # it cannot fall, so nobody is warned

    def __init__(self, spec: RobotSpec | str | Path = NEATO) -> None:
        """`spec` may also be a model's name or a robot file."""
        spec = spec if isinstance(spec, RobotSpec) else load_spec(spec)
        self.spec = replace(spec, drive=replace(spec.drive, command_delay=0.0), tilt_offset=0.0)
        self.clock = VirtualClock()
        self.pose = Pose()
        self.commands: list[Command] = []
        self.battery_percent = 100.0
        self.battery_minutes = math.inf  # that a full one lasts
        self.wheel_lifted = False
        self.gyro_drift_deg = 0.0  # a second
        self._turret = spec.sonar.heading if spec.sonar and not spec.sonar.turret else 0.0
        self._motors = IdealMotors(spec.motors)
        self._tape: list[Tape] = []
        self._floor = Floor([])
        self._time = 0.0
        self._is_connected = True
        self._lost_share = 0.0
        self._rng = np.random.default_rng(0)
        self._travel = np.zeros(2)
        self._velocity = np.zeros(2)
        self._slope = np.zeros(2)
        self._pressed: dict[str, bool] = {}
        self._missing_floor = (False, False)
        self._frozen: set[Sensor | Device[Any]] = set()
        self._scripted: dict[str, Any] = {}
        self._previous: Observation | None = None
        self._polylines: list[Floats] = []
        self._circles: list[tuple[float, float, float]] = []
        self._walkers: list[Walker] = []

    @property
    def command(self) -> Command:
        """The latest command."""
        return self.commands[-1] if self.commands else STOP

    def see_wall(self, side: str, distance: float, *, angle_deg: float = 0.0, length: float = 20.0) -> None:
        """A wall `distance` from the axle on the front, left, right or back, swung round by `angle_deg`."""
        if side not in _SIDES:
            raise ValueError(f"side must be one of {', '.join(_SIDES)}, not {side!r}")
        facing = self.pose.compose(Pose(theta=_SIDES[side] + math.radians(angle_deg)))
        self._polylines.append(facing.to_world(np.array(((distance, -length / 2), (distance, length / 2)))))

    def see_box(self, x: float, y: float, *, size: float = 0.4, heading_deg: float = 0.0) -> None:
        self._polylines.append(
            rectangle(self.pose.compose(Pose(x, y, math.radians(heading_deg))), size, size)
        )

    def see_bucket(self, x: float, y: float, *, radius: float = 0.12) -> None:
        centre = self.pose.compose(Pose(x, y))
        self._circles.append((centre.x, centre.y, radius))

    def see_person(
        self,
        x: float,
        y: float,
        *,
        path: Sequence[tuple[float, float]] = (),
        speed: float = WALKING_SPEED,
        loop: bool = False,
    ) -> None:
        """Two legs that stand here, or walk from here along the path. They wait rather than hit the robot."""
        points = self.pose.to_world(np.array([(x, y), *path], dtype=float))
        self._walkers.append(Walker(Person(points, speed=speed, loop=loop)))

    def see_tape(
        self, points: Sequence[tuple[float, float]], *, color: str = "black", width: float = TAPE_WIDTH
    ) -> None:
        """Lay tape along these points, on a floor that is otherwise white."""
        if color not in COLORS or np.shape(points)[1:] != (2,) or len(points) < 2:
            raise ValueError(f"tape needs two or more (x, y) points, and one of {', '.join(COLORS)}")
        self._tape.append(Tape(self.pose.to_world(np.array(points, dtype=float)), width, color))
        self._floor = Floor(self._tape)

    def see_color(self, color: str) -> None:
        """Cover the whole floor in this colour."""
        self.see_tape([(0, 0), (1, 0)], color=color, width=1e6)

    def block_motor(self, name: str, lowest_deg: float = -math.inf, highest_deg: float = math.inf) -> None:
        """Keep an extra motor between these angles, as a thing in a gripper does. Give neither to free it."""
        if (motor := next((each for each in self.spec.motors if each.name == name), None)) is None:
            raise ValueError(
                f'this fake has no motor "{name}": use FakeRobot("ev3-educator") or a robot file'
            )
        lowest, highest = math.radians(lowest_deg), math.radians(highest_deg)
        self._motors.stops[motor.device.name] = (max(lowest, motor.lowest), min(highest, motor.highest))

    def see_nothing(self) -> None:
        self._tape, self._floor = [], Floor([])
        self._polylines.clear()
        self._circles.clear()
        self._walkers.clear()

    def tilt(self, slope_deg: float, *, uphill_deg: float = 0.0) -> None:
        """Stand on a slope that rises towards the bearing `uphill_deg`. Only the accelerometer notices."""
        uphill = self.pose.theta + math.radians(uphill_deg)
        self._slope = math.sin(math.radians(slope_deg)) * np.array((math.cos(uphill), math.sin(uphill)))

    def bump(self, switch: str = "left_front", *, pressed: bool = True) -> None:
        """Hold or release left_front, right_front, left_side or right_side."""
        Bumpers(0.0, **{switch: pressed})  # refuses an unknown switch here, not at the next read
        self._pressed[switch] = pressed

    def meet_drop(self, *, left: bool = True, right: bool = True) -> None:
        """Take the floor from under the front corners. The fake's spec must have `Sensor.CLIFF`."""
        if Sensor.CLIFF not in self.spec.sensors:
            raise ValueError("this fake has no drop sensors: give it a spec with Sensor.CLIFF")
        self._missing_floor = (left, right)

    def sense(self, device: Device[Any], **values: Any) -> None:
        """From now on, a device in the fake's spec reads these values, whatever it would simulate."""
        if device not in self.spec.devices or device.reading is None:
            raise ValueError(
                f'this fake has no sensor "{device.name}": use FakeRobot(NEATO.with_devices(...))'
            )
        self._scripted[device.name] = device.reading(time=0.0, **values)

    def freeze(self, sensor: Sensor | Device[Any], *, frozen: bool = True) -> None:
        """Keep repeating the sensor's last reading, with its old time, as a dead link would."""
        (self._frozen.add if frozen else self._frozen.discard)(sensor)

    def slip(self, angle_deg: float) -> None:
        """Skid round by this much, unknown to the encoders."""
        self.pose = self.pose.advanced(0.0, math.radians(angle_deg))

    def lose_beams(self, share: float) -> None:
        """From now on, this share of each scan's beams gives no return, a different set each time."""
        self._lost_share = share

    def disconnect(self) -> None:
        """Make every later read raise HardwareError, as a link that is lost for good does."""
        self._is_connected = False

    def read(self) -> Observation:
        if not self._is_connected:
            raise HardwareError("the fake robot was disconnected")
        now = self.clock.now()
        push = self._move_to(now)
        legs = [(x, y, LEG_RADIUS) for x, y in legs_of(self._walkers).tolist()]
        shapes = Shapes.of(self._polylines, [*self._circles, *legs])
        x, y = Pose(theta=self.pose.theta).to_local(GRAVITY * self._slope + push).tolist()
        brightness, color = self._floor_under_sensor()
        observation = Observation(
            time=now,
            wheels=Wheels(now, float(self._travel[0]), float(self._travel[1]), self.wheel_lifted),
            scan=self._scan(shapes, now),
            acceleration=Acceleration(now, x, y, GRAVITY * math.sqrt(1 - self._slope @ self._slope)),
            bumpers=self._bumpers(shapes, now),
            battery=Battery(now, self.battery_percent),
            echo=self._echo(shapes, now),
            gyro=Gyro(now, self.pose.theta + math.radians(self.gyro_drift_deg) * now),
            cliff=Cliff(now, *self._missing_floor),
            light=Light(now, round(_BLACK + brightness * (_WHITE - _BLACK))),
            color=Color(now, color),
            devices=self._device_readings(now),
        )
        absent = {sensor.value: None for sensor in Sensor if sensor not in self.spec.sensors}
        frozen = {
            sensor.value: getattr(self._previous, sensor.value, None)
            for sensor in Sensor
            if sensor in self._frozen
        }
        self._previous = replace(observation, **(frozen | absent))  # type: ignore[arg-type]
        return self._previous

    def write(self, command: Command) -> None:
        self.commands.append(command)
        if command.turret is not None and self.spec.sonar and self.spec.sonar.turret:
            self._turret = command.turret

    def stop(self) -> None:
        self.commands.append(STOP)

    def _move_to(self, now: float) -> Floats:
        """Carry out the latest command, and return the acceleration that this took."""
        elapsed, self._time = now - self._time, now
        if elapsed <= 0:
            return np.zeros(2)
        self._motors.run(self.command.devices, elapsed)
        self.battery_percent = max(self.battery_percent - 100 * elapsed / (60 * self.battery_minutes), 0.0)
        for walker in self._walkers:
            walker.walk(elapsed, self.spec.footprint, self.pose)
        twist, before = Twist(self.command.linear, self.command.angular), self.pose
        self._travel += elapsed * np.array(self.spec.drive.wheel_speeds(twist))
        self.pose = self.pose.advanced(twist.linear * elapsed, twist.angular * elapsed)
        earlier, self._velocity = self._velocity, (self.pose.position - before.position) / elapsed
        return (self._velocity - earlier) / elapsed

    def _floor_under_sensor(self) -> tuple[float, str]:
        sensor = self.spec.color
        return self._floor.under(self.pose.compose(mount_of(sensor))) if sensor else (1.0, "none")

    def _device_readings(self, now: float) -> dict[str, Any]:
        readings = simulated_readings(self.spec.devices, now, self.pose) | self._motors.readings(now)
        readings |= {name: replace(reading, time=now) for name, reading in self._scripted.items()}
        earlier = self._previous.devices if self._previous else {}
        return readings | {
            each.name: earlier.get(each.name) for each in named_devices(self.spec) if each in self._frozen
        }

    def _scan(self, shapes: Shapes, now: float) -> Scan | None:
        lidar, last = self.spec.lidar, self._previous.scan if self._previous else None
        if lidar is None or (last and now - last.time < lidar.period - 1e-6):
            return last
        angles = beam_angles(lidar)
        origins = np.tile(self.pose.compose(mount_of(lidar)).position, (lidar.beams, 1))
        ranges = shapes.cast(origins, unit_vectors(angles + self.pose.theta)).distances
        ranges[(ranges < lidar.min_range) | (ranges > lidar.max_range) | ~lidar.sees(angles)] = np.nan
        ranges[self._rng.random(lidar.beams) < self._lost_share] = np.nan
        return Scan(angles, ranges, now)

    def _echo(self, shapes: Shapes, now: float) -> Echo | None:
        """The nearest thing in the cone, however it slants."""
        if (sonar := self.spec.sonar) is None:
            return None
        fan = unit_vectors(
            self.pose.theta + self._turret + np.linspace(-sonar.half_cone, sonar.half_cone, 31)
        )
        origin = self.pose.compose(mount_of(sonar)).position
        nearest = float(shapes.cast(np.tile(origin, (len(fan), 1)), fan).distances.min())
        return Echo(now, self._turret, nearest if nearest < sonar.max_range else math.nan)

    def _bumpers(self, shapes: Shapes, now: float) -> Bumpers:
        gaps, points = shapes.gaps(self.spec.footprint, self.pose)
        touched = Bumpers.from_contacts(now, points[gaps <= 0], self.spec.footprint)
        return replace(touched, **{switch: True for switch, pressed in self._pressed.items() if pressed})
