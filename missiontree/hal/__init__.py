"""The robot interface. Its backends are `hal.sim` and `hal.fake`; behaviors import only this."""

from missiontree.hal.messages import STOP, Acceleration, Battery, Bumpers, Command, Observation, Tone, Wheels
from missiontree.hal.robot import Robot
from missiontree.hal.spec import EV3, NEATO, SPECS, LidarSpec, RobotSpec, Sensor

__all__ = [
    "EV3",
    "NEATO",
    "SPECS",
    "STOP",
    "Acceleration",
    "Battery",
    "Bumpers",
    "Command",
    "LidarSpec",
    "Observation",
    "Robot",
    "RobotSpec",
    "Sensor",
    "Tone",
    "Wheels",
]
