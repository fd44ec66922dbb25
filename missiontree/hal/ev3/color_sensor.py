"""The colour sensor, which reads either the reflected light or a colour's number."""

import math
from typing import Any

from missiontree.hal.ev3.commands import Message
from missiontree.hal.messages import Color, Light
from missiontree.hal.spec import Sensor

_MODES = {Sensor.LIGHT: 0, Sensor.COLOR: 2}
_NAMES = ("none", "black", "blue", "green", "yellow", "red", "white", "brown")


class ColorSensor:
    """If both readings are wanted it takes them in turn. A change of mode then never blocks the brick."""

    def __init__(self, port: int, wanted: frozenset[Sensor]) -> None:
        self._port = port
        self._modes = [mode for sensor, mode in _MODES.items() if sensor in wanted]

    @property
    def mode(self) -> int:
        return self._modes[0]

    def add_to(self, message: Message) -> None:
        message.sense("color", self._port, self.mode)
        if len(self._modes) > 1:  # the sensor changes over while the reply is on its way
            message.sense("color changing", self._port, self._modes[1])

    def readings(self, time: float, values: dict[str, Any]) -> dict[str, Light | Color]:
        """A sensor that is still changing its mode answers with NaN, and ignores a request for another."""
        value, mode = values.get("color", math.nan), self.mode
        if not math.isnan(value):
            self._modes.reverse()
        if mode == _MODES[Sensor.LIGHT]:
            return {"light": Light(time, value)} if value in range(101) else {}
        return {"color": Color(time, _NAMES[int(value)])} if value in range(len(_NAMES)) else {}
