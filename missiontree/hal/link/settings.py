"""A robot file: where a robot is, and what `doctor` found out about its build."""

from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

import yaml

from missiontree.errors import quoted
from missiontree.formats.text import read_text
from missiontree.formats.yaml_document import Value, parse_yaml

FORMAT = 1
LEAST_DROP_MM = 20  # between a drop sensor's two readings; dirt and dark floors move it by about as much


@dataclass(frozen=True)
class DropCalibration:
    """What the left and the right drop sensor read, in mm."""

    floor: tuple[float, float]
    held_up: tuple[float, float]


@dataclass(frozen=True)
class Settings:
    robot: str = ""  # as for --robot
    wheel_base: float | None = None
    left_reversed: bool = False
    right_reversed: bool = False
    wheels_swapped: bool = False
    reconnect_s: float = 10.0
    # Neato
    lidar_clockwise: bool = False
    lidar_offset_deg: float = 0.0
    lidar_masked_deg: tuple[tuple[float, float], ...] = ()
    accelerometer_forward: str = ""  # x, -x, y or -y; by the firmware if empty
    accelerometer_left: str = ""
    # EV3; a port that is left empty is detected
    wheel_diameter: float = 0.056
    left_port: str = ""
    right_port: str = ""
    turret_port: str = ""
    sonar_port: str = ""
    gyro_port: str = ""
    touch_port: str = ""
    turret_ratio: float = 1.0  # motor degrees for one degree to the left
    gyro_reversed: bool = False
    # A Neato on its own console
    drop_sensors_mm: DropCalibration | None = None


_AXES, _MOTORS, _INPUTS = ("x", "-x", "y", "-y"), ("a", "b", "c", "d"), ("1", "2", "3", "4", "none")
_CHOICES = {
    **dict.fromkeys(("accelerometer_forward", "accelerometer_left"), _AXES),
    **{"left_port": _MOTORS, "right_port": _MOTORS, "turret_port": (*_MOTORS, "none")},
    **dict.fromkeys(("sonar_port", "gyro_port", "touch_port"), _INPUTS),
}
_MOST_DROP_MM = 65_535
_RANGES = {
    "wheel_base": (0.03, 1),
    "wheel_diameter": (0.01, 0.3),
    "reconnect_s": (0, 600),
    "lidar_offset_deg": (-360, 360),
}


def read_settings(path: Path) -> Settings:
    document = parse_yaml(read_text(path, 1, "robot file"), path, 1000)
    for key, value in document.mapping("A robot file").items():
        if key.lower() == "format" and value.number("format") != FORMAT:
            raise value.error(
                f"This missiontree reads robot files of format {FORMAT}, not {value.content}. Upgrade it."
            )
    given = document.fields(
        "A robot file", "format robot", " ".join(field.name for field in fields(Settings)[1:])
    )
    return Settings(**{key: _read(key, value) for key, value in given.items() if key != "format"})


def write_settings(settings: Settings, path: Path) -> None:
    changed = {key: value for key, value in asdict(settings).items() if value != getattr(Settings, key)}
    path.write_text(
        yaml.safe_dump({"format": FORMAT, **changed}, sort_keys=False, allow_unicode=True), encoding="utf-8"
    )


def _read(key: str, value: Value) -> Any:
    if key in _CHOICES:
        if (word := value.text(key).lower()) not in _CHOICES[key]:
            raise value.error(f"{key} cannot be {quoted(word)}. Choices: {', '.join(_CHOICES[key])}.")
        return word
    if key == "lidar_masked_deg":
        sectors = [tuple(edge.number(key) for edge in sector.items(key)) for sector in value.items(key)]
        if any(len(sector) != 2 for sector in sectors):
            raise value.error("lidar_masked_deg is a list of [from, to] pairs, such as [[170, 190]].")
        return tuple(sectors)
    if key == "drop_sensors_mm":
        return _read_drop_calibration(key, value)
    if key == "robot" or isinstance(getattr(Settings, key), bool):
        return value.text(key) if key == "robot" else value.flag(key)
    number, (low, high) = value.number(key), _RANGES.get(key, (-100, 100))
    if not low <= number <= high or (key == "turret_ratio" and abs(number) < 0.01):
        raise value.error(f"{key} must be from {low:g} to {high:g}, not {number:g}. Lengths are in metres.")
    return number


def _read_drop_calibration(key: str, value: Value) -> DropCalibration:
    readings = {}
    for place, pair in value.fields(key, "floor held_up").items():
        numbers = [side.number(place) for side in pair.items(place)]
        if len(numbers) != 2 or not all(0 <= number <= _MOST_DROP_MM for number in numbers):
            raise pair.error(f"{place} is [left, right], each from 0 to {_MOST_DROP_MM}, such as [12, 14].")
        readings[place] = (numbers[0], numbers[1])
    if any(abs(up - down) < LEAST_DROP_MM for down, up in zip(*readings.values(), strict=True)):
        raise value.error(
            f"Each drop sensor's floor and held_up must differ by {LEAST_DROP_MM} or more. "
            'Measure them with "missiontree doctor".'
        )
    return DropCalibration(**readings)
