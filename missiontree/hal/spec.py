"""What a mission may know about its robot's build."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

from missiontree.geometry import DifferentialDrive, Footprint, Scan
from missiontree.hal.devices import Device
from missiontree.hal.messages import Acceleration, Battery, Bumpers, Cliff, Echo, Gyro, Overhead


class Sensor(Enum):
    """Each value is the sensor's field in an Observation."""

    LIDAR = "scan"
    ACCELEROMETER = "acceleration"
    BUMPERS = "bumpers"
    BATTERY = "battery"
    SONAR = "echo"
    GYRO = "gyro"
    CAMERA = "overhead"
    CLIFF = "cliff"


# The battery changes too slowly to go stale, and the ultrasonic sensor is silent while its turret turns.
BUILT_IN_DEVICES: dict[Sensor, Device[Any]] = {
    Sensor.LIDAR: Device("lidar", reading=Scan, max_age=1.3),
    Sensor.ACCELEROMETER: Device("accelerometer", reading=Acceleration, max_age=0.6),
    Sensor.BUMPERS: Device("bumpers", reading=Bumpers, max_age=0.6),
    Sensor.BATTERY: Device("battery", reading=Battery),
    Sensor.SONAR: Device("sonar", reading=Echo),
    Sensor.GYRO: Device("gyro", reading=Gyro, max_age=0.6),
    Sensor.CAMERA: Device("camera", reading=Overhead, max_age=1.0),
    Sensor.CLIFF: Device("cliff", reading=Cliff, max_age=0.3),
}


@dataclass(frozen=True)
class LidarSpec:
    x: float  # ahead of the axle
    height: float
    min_range: float
    max_range: float
    beams: int
    period: float
    fetch_time: float = 0.0  # s for which each scan keeps the other readings off a slow link


@dataclass(frozen=True)
class SonarSpec:
    """An ultrasonic sensor on a turret over the axle."""

    min_range: float = 0.05
    max_range: float = 2.55
    half_cone: float = math.radians(22.5)
    max_incidence: float = math.radians(45)
    period: float = 0.1
    turret_rate: float = math.pi


@dataclass(frozen=True, kw_only=True)
class RobotSpec:
    """Nominal figures. The true ones differ a little from robot to robot."""

    name: str
    footprint: Footprint
    drive: DifferentialDrive
    sensors: frozenset[Sensor] = frozenset()
    lidar: LidarSpec | None = None
    sonar: SonarSpec | None = None
    tilt_offset: float = math.radians(4.5)  # the most that the accelerometer may read on a level floor
    devices: tuple[Device[Any], ...] = ()  # those that are not in `Sensor`

    def has(self, need: Sensor | Device[Any]) -> bool:
        return need in self.sensors or need in self.devices

    def with_devices(self, *devices: Device[Any]) -> "RobotSpec":
        return replace(self, devices=(*(each for each in self.devices if each not in devices), *devices))

    def without(self, sensors: Iterable[Sensor]) -> "RobotSpec":
        kept = self.sensors - set(sensors)
        lidar = self.lidar if Sensor.LIDAR in kept else None
        sonar = self.sonar if Sensor.SONAR in kept else None
        return replace(self, sensors=kept, lidar=lidar, sonar=sonar)


NEATO_LIDAR = LidarSpec(x=-0.09, height=0.085, min_range=0.15, max_range=5.0, beams=360, period=0.2)
NEATO = RobotSpec(
    name="neato",
    footprint=Footprint(radius=0.335 / 2, front=0.16),
    drive=DifferentialDrive(
        wheel_base=0.248, max_wheel_speed=0.30, max_wheel_acceleration=0.5, command_delay=0.06
    ),
    sensors=frozenset({Sensor.LIDAR, Sensor.ACCELEROMETER, Sensor.BUMPERS, Sensor.BATTERY}),
    lidar=NEATO_LIDAR,
)
EV3 = RobotSpec(
    name="ev3",
    footprint=Footprint(radius=0.09),
    drive=DifferentialDrive(
        wheel_base=0.12, max_wheel_speed=0.45, max_wheel_acceleration=1.0, command_delay=0.06
    ),
    sensors=frozenset({Sensor.SONAR, Sensor.GYRO, Sensor.BUMPERS, Sensor.BATTERY}),
    sonar=SonarSpec(),
)
SPECS = {spec.name: spec for spec in (NEATO, EV3)}
