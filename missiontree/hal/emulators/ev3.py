"""An EV3's direct-command interpreter.

Drive motors are on B and C, the turret on A, touch on 1, gyro on 2, ultrasonic on 4.
"""

import math
import struct
from collections.abc import Callable

from missiontree.hal.emulators.device import Device
from missiontree.hal.emulators.ev3_motor import PERIOD
from missiontree.hal.emulators.ev3_outputs import Outputs
from missiontree.hal.emulators.ev3_parameters import Parameters
from missiontree.hal.sim.simulator import Simulator
from missiontree.hal.spec import Sensor

FAMILIES = ("ev3", "nxt")  # which ultrasonic and touch sensors are fitted
_DEGREES_PER_METRE = 360 / (math.pi * 0.056)
_TURRET, _WHEELS = 0, (1, 2)
_RUNS_PER_STEP = 25  # of the regulators, at most, for each step of the simulator
_EMPTY, _NO_VALUE = 126, -(2**31)
_MODE_CHANGE = 0.3  # s for which setting a sensor's mode blocks the brick


class Ev3Firmware(Device):
    def __init__(self, simulator: Simulator, family: str) -> None:
        super().__init__(simulator)
        fitted, is_nxt = simulator.spec.sensors, family == "nxt"
        self.types = {
            0: (1 if is_nxt else 16) if Sensor.BUMPERS in fitted else _EMPTY,
            1: 32 if Sensor.GYRO in fitted else _EMPTY,
            3: (5 if is_nxt else 30) if Sensor.SONAR in fitted else _EMPTY,
            **{16: 8, 17: 7, 18: 7},
        }
        self._modes: dict[int, int] = {}
        self.outputs = Outputs()
        self._has_turret = True
        self._busy_for = 0.0
        self.opcodes: list[int] = []  # of the latest message
        self.tones: list[int] = []
        self._operations: dict[int, Callable[[Parameters], object]] = {
            0x01: lambda _: None,
            0x7C: self._info,
            0x81: self._ui_read,
            0x90: lambda parameters: parameters.store("b", 30),
            0x94: self._sound,
            0x99: self._input_device,
            0x9D: self._read_now,
            0xAA: self._ready,
            0xC5: self._memory_usage,
            0xD3: self._text,
            **self.outputs.operations,
        }

    def take_request(self) -> bytes | None:
        end = 2 + int.from_bytes(self._inbox[:2], "little")
        if len(self._inbox) < end:
            return None
        request, self._inbox = self._inbox[2:end], self._inbox[end:]
        return request

    def answer(self, request: bytes) -> tuple[bytes, float]:
        if len(request) < 5:
            return b"", 0.0
        parameters = Parameters(request[5:], int.from_bytes(request[3:5], "little") % 1024)
        status, self._busy_for, self.opcodes = 0x02, 0.0, []
        try:
            while not parameters.is_finished:
                self.opcodes.append(parameters.byte())
                self._operations[self.opcodes[-1]](parameters)
        except (KeyError, IndexError, struct.error):
            status = 0x04  # with no reason given
        body = request[:2] + bytes([status]) + parameters.memory
        return (len(body).to_bytes(2, "little") + body if request[2] == 0x00 else b""), self._busy_for

    def advance_to(self, now: float) -> None:
        while (runs := min(math.floor((now - self.now) / PERIOD + 1e-6), _RUNS_PER_STEP)) > 0:
            wheels = [self.outputs.motors[port].shaft for port in _WHEELS]
            before = [wheel.angle for wheel in wheels]
            for motor in self.outputs.motors:
                for _ in range(runs):
                    motor.run_once()
            self.now = round(self.now + runs * PERIOD, 9)
            rolled = [wheel.angle - angle for wheel, angle in zip(wheels, before, strict=True)]
            self._turn_wheels(*(degrees / (runs * PERIOD) for degrees in rolled))
            self._turn_sonar()
            self.simulator.advance_to(self.now)
            self._turn_wheels(*(wheel.speed for wheel in wheels))

    def jam(self, port: int) -> None:
        """Hold the motor on this port, from 0 for A, where it is."""
        shaft = self.outputs.motors[port].shaft
        shaft.stops = (shaft.angle, shaft.angle)

    def fit_arm(self, lowest: float, highest: float) -> None:
        """Give port A an arm with end stops, in degrees from where it starts, and fix the sonar ahead."""
        self.outputs.motors[_TURRET].shaft.stops = (lowest, highest)
        self._has_turret = False

    def _turn_wheels(self, left: float, right: float) -> None:
        self.simulator.motors.impose(left / _DEGREES_PER_METRE, right / _DEGREES_PER_METRE)

    def _turn_sonar(self) -> None:
        sonar, bearing = self.simulator.sonar, math.radians(self.outputs.motors[_TURRET].tacho.count)
        if sonar and self._has_turret and bearing != sonar.target:
            # Left a hair short of its target, it counts as turning and gives no reading in this step.
            sonar.bearing, sonar.target = math.nextafter(bearing, math.inf), bearing

    def _ready(self, parameters: Parameters) -> None:
        self._busy_for += self.outputs.seconds_until_ready(parameters)

    def _reading(self, port: int) -> float:
        """In SI units; NaN at an empty port."""
        seen, kind = self.simulator.observe(self.now), self.types.get(port, _EMPTY)
        if kind in (1, 16):
            return float(bool(seen.bumpers and seen.bumpers.pressed))
        if kind == 32 and seen.gyro:
            return (round(-math.degrees(seen.gyro.angle)) + 32_768) % 65_536 - 32_768  # clockwise, in 16 bits
        if kind in (5, 30):
            return round(100 * seen.echo.range, kind == 30) if seen.echo and seen.echo.range < 2.55 else 255.0
        return self.outputs.count(port - 16) if kind in (7, 8) else math.nan

    def _read_now(self, parameters: Parameters) -> None:
        parameters.store("f", self._reading(parameters.numbers(4)[1]))

    def _input_device(self, parameters: Parameters) -> None:
        action, _, port = parameters.numbers(3)
        if action == 0x05:
            parameters.store("b", self.types.get(port, _EMPTY))
            parameters.store("b", self._modes.get(port, 0))
            return
        form = {0x1C: "i", 0x1D: "f"}[action]
        _, mode, count = parameters.numbers(3)
        if mode >= 0 and port < 4 and self._modes.get(port) != mode:
            self._modes[port], self._busy_for = mode, self._busy_for + _MODE_CHANGE
        value = self._reading(port)
        raw = _NO_VALUE if math.isnan(value) else round(value * (10 if self.types[port] == 30 else 1))
        for index in range(count):
            parameters.store(form, 0 if index else value if form == "f" else raw)

    def _sound(self, parameters: Parameters) -> None:
        if parameters.number() == 0x01:
            self.tones.append(parameters.numbers(3)[1])

    def _ui_read(self, parameters: Parameters) -> None:
        battery, what = self.simulator.observe(self.now).battery, parameters.number()
        percent = round(battery.percent) if battery else 100
        if what in (0x01, 0x02, 0x12):
            parameters.store(
                *{0x01: ("f", 6.2 + 0.013 * percent), 0x02: ("f", 0.18), 0x12: ("b", percent)}[what]
            )
        else:
            parameters.store(f"{max(parameters.number(), 0)}s", b"")

    def _text(self, parameters: Parameters) -> None:
        parameters.store(f"{max(parameters.numbers(2)[1], 0)}s", b"EV3")

    def _info(self, parameters: Parameters) -> None:
        parameters.number()
        parameters.store("b", 30)

    def _memory_usage(self, parameters: Parameters) -> None:
        for _ in ("total", "free"):
            parameters.store("i", 0)
