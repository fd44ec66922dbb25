"""Where an emulated EV3's motors and sensors are plugged in: as its robot file says, or else as is usual."""

from collections.abc import Mapping
from typing import NamedTuple

from missiontree.errors import InputError, Location
from missiontree.hal.robot_file import Settings
from missiontree.hal.spec import RobotSpec, Sensor

_MOTOR_PORTS, _INPUT_PORTS = "abcd", "1234"
_USUAL_INPUTS = {"touch": "1", "gyro": "2", "color": "3", "sonar": "4"}
_SENSORS = {"touch": Sensor.BUMPERS, "gyro": Sensor.GYRO, "color": Sensor.LIGHT, "sonar": Sensor.SONAR}


class Ports(NamedTuple):
    """Each is counted from 0."""

    wheels: tuple[int, int]  # those that the driver takes for left and right
    turret: int | None
    motors: list[int]  # in the order of the spec's
    inputs: dict[str, int]


def plug_in(spec: RobotSpec, settings: Settings) -> Ports:
    named = {"left": settings.left_port, "right": settings.right_port}
    if _has_turret_motor(spec, settings):
        named["turret"] = settings.turret_port
    named |= {motor.device.name: motor.port for motor in spec.motors}
    if len(named) > len(_MOTOR_PORTS):
        place = Location(settings.file) if settings.file else None
        raise InputError(f"An EV3 has four motor ports, and this robot has {len(named)} motors.", place)
    outputs = _assign(named, {"left": "b", "right": "c"}, "adbc", _MOTOR_PORTS)
    wheels = (outputs["left"], outputs["right"])
    if not settings.left_port and not settings.right_port:
        wheels = (min(wheels), max(wheels))
    fitted = {role: getattr(settings, f"{role}_port") for role in _SENSORS if _SENSORS[role] in spec.sensors}
    return Ports(
        wheels,
        outputs.get("turret"),
        [outputs[motor.device.name] for motor in spec.motors],
        _assign(fitted, _USUAL_INPUTS, _INPUT_PORTS, _INPUT_PORTS),
    )


def _has_turret_motor(spec: RobotSpec, settings: Settings) -> bool:
    """Taking the sonar off leaves its turret behind."""
    return spec.sonar.turret if spec.sonar else not (spec.motors or settings.turret_port == "none")


def _assign(named: Mapping[str, str], usual: Mapping[str, str], order: str, names: str) -> dict[str, int]:
    ports = {role: port for role, port in named.items() if port}
    for role in named:
        if role not in ports:
            ports[role] = next(port for port in usual.get(role, "") + order if port not in ports.values())
    return {role: names.index(port) for role, port in ports.items()}
