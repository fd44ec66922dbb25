"""The brush and fan of a robot that is a vacuum cleaner."""

from dataclasses import dataclass
from typing import Any

from missiontree.hal.devices import Device


@dataclass(frozen=True)
class Cleaning:
    brush_rpm: int
    fan_percent: int


VACUUM: Device[Any] = Device(
    "brush and fan", command=Cleaning, describe=lambda each: f"{each.brush_rpm} rpm, {each.fan_percent} %"
)
