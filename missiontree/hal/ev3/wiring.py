"""Which motor and sensor is on which port: detected where that is clear, and otherwise as configured."""

from collections.abc import Mapping
from dataclasses import dataclass

from missiontree.errors import HardwareError
from missiontree.hal.robot_file import Settings
from missiontree.hal.spec import COLOR_SENSOR, RobotSpec, Sensor

LARGE_MOTOR, MEDIUM_MOTOR = 7, 8
DEGREES_PER_PERCENT = {LARGE_MOTOR: 10.07, MEDIUM_MOTOR: 15.9}  # a second
NOT_YET_KNOWN = 125
MOTOR_PORTS, INPUT_PORTS = "abcd", "1234"
SENSORS = {"sonar": {Sensor.SONAR}, "gyro": {Sensor.GYRO}, "touch": {Sensor.BUMPERS}, "color": COLOR_SENSOR}
_KINDS = {"sonar": (30, 5), "gyro": (32,), "touch": (16, 1), "color": (29,)}
_NAMES = {1: "NXT touch", 5: "NXT ultrasonic", 7: "large motor", 8: "medium motor", 16: "touch", 29: "colour"}
_NAMES |= {30: "ultrasonic", 32: "gyro", 33: "infrared", 125: "not yet known", 126: "empty", 127: "faulty"}


@dataclass(frozen=True)
class Wiring:
    left: int
    right: int
    turret: int | None  # None too if there is no ultrasonic sensor for it to carry
    sensors: dict[str, int]  # the input of each of sonar, gyro, touch and color that is there
    motors: dict[str, int]  # each extra motor that is there, by name


def describe(types: Mapping[str, int]) -> str:
    return ", ".join(f"{port.upper()}: {_NAMES.get(kind, f'type {kind}')}" for port, kind in types.items())


def find_wiring(types: Mapping[str, int], settings: Settings, spec: RobotSpec) -> Wiring:
    """`types` has the device type at each of the ports a to d and 1 to 4. `spec` has what to look for."""
    named = {f"{motor.name} motor": motor.port for motor in spec.motors if "motors" in settings.build}

    def chosen(role: str, wanted: tuple[int, ...], candidates: list[str]) -> str | None:
        port: str = named.get(role) or getattr(settings, f"{role}_port", "") or next(iter(candidates), "none")
        if port != "none" and types[port] not in wanted:
            found = _NAMES.get(types[port], "something else")
            raise HardwareError(
                f"port {port.upper()} should have the {role}, but it is {found}. "
                f"Check the cable. Found {describe(types)}"
            )
        return None if port == "none" else port

    kinds = (LARGE_MOTOR, MEDIUM_MOTOR)
    spare = [
        port
        for port in MOTOR_PORTS
        if port not in (settings.left_port, settings.right_port, settings.turret_port, *named.values())
    ]
    large = [port for port in spare if types[port] == LARGE_MOTOR]
    needed = (not settings.left_port) + (not settings.right_port)
    if len(large) > needed == 2 and {"b", "c"} <= set(large):
        large = ["b", "c"]  # as in LEGO's own driving base
    if needed and len(large) != needed:
        raise HardwareError(
            "cannot tell the two drive motors. Set left_port and right_port in a robot file. "
            f"Found {describe(types)}"
        )
    left, right = chosen("left", kinds, large[:1]), chosen("right", kinds, large[-1:])
    others = [port for port in spare if port not in (left, right) and types[port] in kinds]
    others.sort(key=lambda port: types[port] != MEDIUM_MOTOR)
    motors: dict[str, str | None] = {}
    for motor in spec.motors:
        motors[motor.name] = chosen(f"{motor.name} motor", kinds, others)
        others = [port for port in others if port not in motors.values()]
    turret = chosen("turret", kinds, others) if spec.sonar and spec.sonar.turret else None
    inputs = {
        role: chosen(role, wanted, [p for p in INPUT_PORTS if types[p] in wanted])
        for role, wanted in _KINDS.items()
        if SENSORS[role] & spec.sensors
    }
    return Wiring(
        MOTOR_PORTS.index(str(left)),
        MOTOR_PORTS.index(str(right)),
        MOTOR_PORTS.index(turret) if turret and inputs.get("sonar") else None,
        {role: INPUT_PORTS.index(port) for role, port in inputs.items() if port},
        {name: MOTOR_PORTS.index(port) for name, port in motors.items() if port},
    )
