"""The robot interface. Behaviors import only this, and never one of its backends."""

from missiontree.hal.devices import Device
from missiontree.hal.messages import (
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
    Overhead,
    Tone,
    Wheels,
)
from missiontree.hal.motors import MotorAngle, MotorSpeed
from missiontree.hal.robot import Robot
from missiontree.hal.robot_file import load_spec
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
    "Color",
    "Command",
    "Device",
    "Echo",
    "Gyro",
    "LidarSpec",
    "Light",
    "MotorAngle",
    "MotorSpeed",
    "Observation",
    "Overhead",
    "Robot",
    "RobotSpec",
    "Sensor",
    "SonarSpec",
    "Tone",
    "Wheels",
    "load_spec",
]
