"""The keys of a robot file that describe its build: reading them, and applying them to a model."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from missiontree.errors import quoted
from missiontree.formats.yaml_document import Value
from missiontree.geometry import Footprint
from missiontree.hal.motors import MotorSpec
from missiontree.hal.spec import NEATO_LIDAR, ColorSpec, LidarSpec, RobotSpec, Sensor, SonarSpec

Build: TypeAlias = Mapping[str, Any]  # plain values under the file's own keys; False takes a sensor off
Reader: TypeAlias = Callable[[str, Value], Any]

MOTOR_PORTS = ("a", "b", "c", "d")
SWITCHES = {
    "accelerometer": Sensor.ACCELEROMETER,
    "battery": Sensor.BATTERY,
    "bumpers": Sensor.BUMPERS,
    "gyro": Sensor.GYRO,
}
_MOST_MOTORS, _LONGEST_NAME = 8, 40


def read_number(low: float, high: float, unit: str, key: str, value: Value) -> float:
    if not low <= (number := value.number(key)) <= high:
        raise value.error(f"{key} must be from {low:g} to {high:g}{unit and ' ' + unit}, not {number:g}.")
    return number


def read_choice(choices: tuple[str, ...], key: str, value: Value) -> str:
    if (word := value.text(key).lower()) not in choices:
        raise value.error(f"{key} cannot be {quoted(word)}. Choices: {', '.join(choices)}.")
    return word


def _between(low: float, high: float, unit: str = "") -> Reader:
    return partial(read_number, low, high, unit)


def _beams(key: str, value: Value) -> int:
    if (count := read_number(4, 20_000, "", key, value)) % 1:
        raise value.error(f"{key} must be a whole number, not {count:g}.")
    return int(count)


def _span(low: float, high: float, unit: str, key: str, value: Value) -> list[float]:
    ends = value.content if isinstance(value.content, list) else []
    numbers = [read_number(low, high, unit, key, end) for end in ends]
    if len(numbers) != 2 or numbers[0] >= numbers[1]:
        raise value.error(f"{key} is [least, most] in {unit}, with the smaller number first.")
    return numbers


def _is_fitted(key: str, value: Value) -> bool:
    if not isinstance(value.content, str):
        raise value.error(f'{key} is either "true" or "none".')
    if value.is_null:
        raise value.error(f'{key} is empty. Write "{key}: none" to take it off, or indent its keys under it.')
    return read_choice(_YES + _NO, key, value) in _YES


def _part(readers: Mapping[str, Reader], key: str, value: Value) -> dict[str, Any]:
    given = value.fields(key, "", " ".join(readers))
    return {name: readers[name](f"{key}.{name}", each) for name, each in given.items()}


def _sensor(readers: Mapping[str, Reader], key: str, value: Value) -> dict[str, Any] | bool:
    return _is_fitted(key, value) if isinstance(value.content, str) else _part(readers, key, value)


def _motors(key: str, value: Value) -> dict[str, Any]:
    if isinstance(value.content, str) and value.content.lower() == "none":
        return {}
    motors = value.mapping(key)
    if len(motors) > _MOST_MOTORS or any(len(name) > _LONGEST_NAME for name in motors):
        raise value.error(f"There may be {_MOST_MOTORS} motors, with names of up to {_LONGEST_NAME} letters.")
    if len({name.lower() for name in motors}) < len(motors):
        raise value.error("Two motors have the same name. Rename one.")
    return {name: _part(_MOTOR, name, motor) for name, motor in motors.items()}


_YES, _NO = ("true", "yes", "on"), ("none", "false", "no", "off")
_MOUNT = {"x": _between(-3, 3, "m"), "y": _between(-3, 3, "m")}
_HEADING = {"heading_deg": _between(-360, 360, "degrees")}
_RANGE = {"range": partial(_span, 0, 100, "m")}
_MOTOR: dict[str, Reader] = {
    "port": partial(read_choice, MOTOR_PORTS),
    "range_deg": partial(_span, -100_000, 100_000, "degrees"),
}
_LIDAR: dict[str, Reader] = {
    **_MOUNT,
    **_HEADING,
    **_RANGE,
    "height": _between(0.01, 2, "m"),
    "beams": _beams,
    "rate_hz": _between(1, 100),
    "field_deg": _between(10, 360, "degrees"),
    "noise": _between(0, 0.2, "m"),
}
_SONAR: dict[str, Reader] = {
    **_MOUNT,
    **_HEADING,
    **_RANGE,
    "turret": _is_fitted,
    "half_cone_deg": _between(1, 60, "degrees"),
}
BUILD_READERS: dict[str, Reader] = {
    "body": partial(_part, {"radius": _between(0.02, 1, "m"), "front": _between(0.01, 2, "m")}),
    "top_speed": _between(0.03, 3, "m/s"),
    "acceleration": _between(0.05, 20, "m/s²"),
    "lidar": partial(_sensor, _LIDAR),
    "sonar": partial(_sensor, _SONAR),
    "color": partial(_sensor, _MOUNT),
    **dict.fromkeys(SWITCHES, _is_fitted),
    "motors": _motors,
}


def built(model: RobotSpec, build: Build) -> RobotSpec:
    """Whatever the build leaves out stays as on the model."""
    body = build.get("body")
    drive = replace(
        model.drive,
        max_wheel_speed=build.get("top_speed", model.drive.max_wheel_speed),
        max_wheel_acceleration=build.get("acceleration", model.drive.max_wheel_acceleration),
    )
    lidar = _fitted(build.get("lidar"), model.lidar, replace(NEATO_LIDAR, x=0.0), _lidar)
    sonar = _fitted(build.get("sonar"), model.sonar, SonarSpec(turret=False), _sonar)
    color = _fitted(build.get("color"), model.color, ColorSpec(), lambda spec, keys: replace(spec, **keys))
    fitted = {Sensor.LIDAR: lidar, Sensor.SONAR: sonar, Sensor.LIGHT: color, Sensor.COLOR: color}
    fitted |= {sensor: build[key] for key, sensor in SWITCHES.items() if key in build}
    motors = [_motor(name, keys) for name, keys in build.get("motors", {}).items()]
    return replace(
        model,
        footprint=Footprint(body.get("radius", model.footprint.radius), body.get("front"))
        if body
        else model.footprint,
        drive=drive,
        sensors=frozenset(sensor for sensor in Sensor if fitted.get(sensor, sensor in model.sensors)),
        lidar=lidar,
        sonar=sonar,
        color=color,
        motors=tuple(motors) if "motors" in build else model.motors,
    )


def _fitted(given: Any, on_model: Any, usual: Any, change: Callable[[Any, Build], Any]) -> Any:
    if given is None:
        return on_model
    if given is False:
        return None
    return change(on_model or usual, {} if given is True else given)


def _shared(keys: Build, angles: tuple[str, ...], plain: tuple[str, ...]) -> dict[str, Any]:
    changes = {name: keys[name] for name in ("x", "y", *plain) if name in keys}
    changes |= {name: math.radians(keys[f"{name}_deg"]) for name in angles if f"{name}_deg" in keys}
    if "range" in keys:
        changes["min_range"], changes["max_range"] = keys["range"]
    return changes


def _lidar(lidar: LidarSpec, keys: Build) -> LidarSpec:
    changes = _shared(keys, ("heading", "field"), ("height", "beams", "noise"))
    return replace(lidar, period=1 / keys["rate_hz"] if "rate_hz" in keys else lidar.period, **changes)


def _sonar(sonar: SonarSpec, keys: Build) -> SonarSpec:
    return replace(sonar, **_shared(keys, ("heading", "half_cone"), ("turret",)))


def _motor(name: str, keys: Build) -> MotorSpec:
    return MotorSpec(name, keys.get("port", ""), *map(math.radians, keys.get("range_deg", ())))
