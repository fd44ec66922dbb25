"""The robot interface. Behaviors import only this, and never one of its backends."""

from missiontree.hal.devices import Device
from missiontree.hal.messages import (
    STOP,
    Acceleration,
    Battery,
    Bumpers,
    Cliff,
    Command,
    Echo,
    Gyro,
    Observation,
    Overhead,
    Tone,
    Wheels,
)
from missiontree.hal.robot import Robot
from missiontree.hal.spec import EV3, NEATO, SPECS, LidarSpec, RobotSpec, Sensor, SonarSpec

__all__ = [
    "EV3",
    "NEATO",
    "SPECS",
    "STOP",
    "Acceleration",
    "Battery",
    "Bumpers",
    "Cliff",
    "Command",
    "Device",
    "Echo",
    "Gyro",
    "LidarSpec",
    "Observation",
    "Overhead",
    "Robot",
    "RobotSpec",
    "Sensor",
    "SonarSpec",
    "Tone",
    "Wheels",
]
