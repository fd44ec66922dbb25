"""What a mission may know about its robot's build."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum

from missiontree.geometry import DifferentialDrive, Footprint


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
