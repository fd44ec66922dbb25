"""Sensor faults laid over the simulator's readings, to find where a mission breaks."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from missiontree.errors import InputError, quoted, suggest
from missiontree.hal.messages import Observation
from missiontree.hal.spec import RobotSpec, Sensor

# Each fault's sensor, its least and most amount, and an example.
_KINDS = {
    "beams": (Sensor.LIDAR, 0.0, 1.0, "0.3, the share that is lost"),
    "echoes": (Sensor.SONAR, 0.0, 1.0, "0.3, the share that is lost"),
    "drift": (Sensor.GYRO, -360.0, 360.0, "0.5, in degrees a second"),
    **{sensor.name.lower(): (sensor, 0.0, math.inf, "10:2, frozen for 2 s from 10 s") for sensor in Sensor},
}


def parse_amount(text: str) -> tuple[float, float]:
    """N or AT:FOR. With no length a fault lasts for ever, and anything unreadable is NaN."""
    try:
        first, length = [*map(float, text.split(":")), math.inf][:2]
    except ValueError:
        return math.nan, math.nan
    return first, length


class SensorFaults:
    def __init__(self, texts: Iterable[str], spec: RobotSpec, seed: int) -> None:
        self._rng = np.random.default_rng([seed, 3])
        self._amounts: dict[str, float] = {}
        self._freezes: list[tuple[str, float, float]] = []
        self._latest: dict[str, tuple[Any, Any]] = {}  # a reading as it was made, and as it was passed on
        self._passed_on: Observation | None = None
        for text in texts:
            self._add(text, spec)

    def apply(self, seen: Observation) -> Observation:
        changes: dict[str, Any] = {}
        for field in ("scan", "echo", "gyro"):
            made, spoiled = self._latest.get(field, (None, None))
            if (reading := getattr(seen, field)) is not made:
                spoiled = self._spoiled(field, reading)
                self._latest[field] = (reading, spoiled)
            changes[field] = spoiled
        for field, start, end in self._freezes:
            if start <= seen.time < end:
                changes[field] = getattr(self._passed_on, field, None)
        self._passed_on = replace(seen, **changes)
        return self._passed_on

    def _spoiled(self, field: str, reading: Any) -> Any:
        if field == "scan":
            is_lost = self._rng.random(len(reading.ranges)) < self._amounts.get("beams", 0.0)
            return replace(reading, ranges=np.where(is_lost, np.nan, reading.ranges))
        if field == "echo":
            return (
                replace(reading, range=math.nan)
                if self._rng.random() < self._amounts.get("echoes", 0.0)
                else reading
            )
        return replace(
            reading, angle=reading.angle + math.radians(self._amounts.get("drift", 0.0) * reading.time)
        )

    def _add(self, text: str, spec: RobotSpec) -> None:
        kind, _, amount = (part.strip() for part in text.lower().partition("="))
        if kind not in _KINDS:
            raise InputError(f"There is no fault {quoted(kind)}. {suggest(kind, _KINDS, 'Faults')}")
        sensor, least, most, example = _KINDS[kind]
        first, length = parse_amount(amount)
        if not (least <= first <= most and length > 0):
            raise InputError(f"Write this fault as {kind}={example}; not {quoted(text)}.")
        if sensor not in spec.sensors:
            raise InputError(
                f"The fault {quoted(kind)} needs a sensor that this robot lacks: {sensor.name.lower()}."
            )
        if most == math.inf:
            self._freezes.append((sensor.value, first, first + length))
        else:
            self._amounts[kind] = first
