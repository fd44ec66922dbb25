"""An EV3's direct-command interpreter.

Drive motors are on B and C, the turret on A, touch on 1, gyro on 2, ultrasonic on 4.
"""

import math
import struct
from collections.abc import Callable

from missiontree.hal.emulators.device import Device
from missiontree.hal.emulators.ev3_parameters import Parameters
from missiontree.hal.sim.simulator import Simulator
from missiontree.hal.spec import Sensor

FAMILIES = ("ev3", "nxt")  # which ultrasonic and touch sensors are fitted
_DEGREES_PER_METRE = 360 / (math.pi * 0.056)
_LARGE_RATE, _MEDIUM_RATE = 10.07, 15.9  # degrees a second for each percent
_TURRET, _WHEELS = 0, {1: 0, 2: 1}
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
        self._zeros = [-1234.0, 5000.0, -300.0, 0.0]  # counts are seldom zero on connecting
        self._set_speeds = [0, 0, 0, 0]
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
            0xA2: self._motors_of,
            0xA3: self._stop,
            0xA4: self._set_speed,
            0xA5: self._set_speed,
            0xA6: self._start,
            0xA8: self._read_motor,
            0xA9: self._test,
            0xAA: self._ready,
            0xAE: self._step,
            0xAF: self._timed,
            0xB0: lambda parameters: self._synced(parameters, is_timed=False),
            0xB1: lambda parameters: self._synced(parameters, is_timed=True),
            0xB2: self._clear,
            0xB3: self._get_count,
            0xC5: self._memory_usage,
            0xD3: self._text,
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

    def _motors_of(self, parameters: Parameters) -> list[int]:
        _, mask = parameters.numbers(2)
        return [motor for motor in range(4) if mask >> motor & 1]

    def _run(
        self, motor: int, percent: float, seconds: float = math.inf, degrees: float | None = None
    ) -> None:
        rate = max(-100, min(percent, 100)) * (_MEDIUM_RATE if motor == _TURRET else _LARGE_RATE)
        seconds = 0.0 if not rate else seconds if degrees is None else abs(degrees / rate)
        if motor in _WHEELS:
            self.run_wheel(_WHEELS[motor], rate / _DEGREES_PER_METRE if seconds else 0.0, seconds)
        elif motor == _TURRET and (sonar := self.simulator.sonar):
            sonar.target = max(
                -1.1 * math.pi, min(sonar.bearing + math.radians(rate * min(seconds, 99)), 1.1 * math.pi)
            )

    def _stop(self, parameters: Parameters) -> None:
        for motor in self._motors_of(parameters):
            self._run(motor, 0)
        parameters.number()

    def _set_speed(self, parameters: Parameters) -> None:
        motors, percent = self._motors_of(parameters), parameters.number()
        for motor in motors:
            self._set_speeds[motor] = percent
            if self._is_busy(motor):
                self._run(motor, percent)

    def _start(self, parameters: Parameters) -> None:
        for motor in self._motors_of(parameters):
            self._run(motor, self._set_speeds[motor])

    def _timed(self, parameters: Parameters) -> None:
        motors = self._motors_of(parameters)
        percent, *times, _ = parameters.numbers(5)
        for motor in motors:
            self._run(motor, percent, sum(times) / 1000)

    def _step(self, parameters: Parameters) -> None:
        motors = self._motors_of(parameters)
        percent, *steps, _ = parameters.numbers(5)
        for motor in motors:
            self._run(motor, percent, degrees=sum(steps))

    def _synced(self, parameters: Parameters, is_timed: bool) -> None:
        motors = self._motors_of(parameters)
        percent, turn, amount, _ = parameters.numbers(4)
        seconds = amount / 1000 if is_timed else abs(amount / (percent * _LARGE_RATE or 1))
        speeds = (percent, percent * (100 - abs(turn)) / 100)
        for motor, speed in zip(motors, speeds if turn >= 0 else speeds[::-1], strict=False):
            self._run(motor, speed, seconds or math.inf)  # a duration of 0 is for ever

    def _is_busy(self, motor: int) -> bool:
        sonar = self.simulator.sonar
        return bool(
            self.speeds[_WHEELS[motor]]
            if motor in _WHEELS
            else motor == _TURRET and sonar and sonar.bearing != sonar.target
        )

    def _test(self, parameters: Parameters) -> None:
        parameters.store("b", any(map(self._is_busy, self._motors_of(parameters))))

    def _ready(self, parameters: Parameters) -> None:
        ends = [
            self._until[_WHEELS[motor]] - self.now
            for motor in self._motors_of(parameters)
            if motor in _WHEELS
        ]
        self._busy_for += min(max([0.0, *ends]), 60.0)

    def _count(self, motor: int) -> int:
        sonar, degrees = self.simulator.sonar, 0.0
        if motor in _WHEELS:
            degrees = self.simulator.motors.encoders[_WHEELS[motor]] * _DEGREES_PER_METRE
        elif motor == _TURRET and sonar:
            degrees = math.degrees(sonar.bearing)
        return round(degrees - self._zeros[motor])

    def _get_count(self, parameters: Parameters) -> None:
        _, index = parameters.numbers(2)
        parameters.store("i", self._count(index) if 0 <= index < 4 else 0x5A5A5A5A)

    def _read_motor(self, parameters: Parameters) -> None:
        _, index = parameters.numbers(2)
        parameters.store(
            "b",
            round(self.speeds[_WHEELS[index]] * _DEGREES_PER_METRE / _LARGE_RATE) if index in _WHEELS else 0,
        )
        parameters.store("i", self._count(index))

    def _clear(self, parameters: Parameters) -> None:
        for motor in self._motors_of(parameters):
            self._zeros[motor] += self._count(motor)

    def _reading(self, port: int) -> float:
        """In SI units; NaN at an empty port."""
        seen, kind = self.simulator.observe(self.now), self.types.get(port, _EMPTY)
        if kind in (1, 16):
            return float(bool(seen.bumpers and seen.bumpers.pressed))
        if kind == 32 and seen.gyro:
            return (round(-math.degrees(seen.gyro.angle)) + 32_768) % 65_536 - 32_768  # clockwise, in 16 bits
        if kind in (5, 30):
            return round(100 * seen.echo.range, kind == 30) if seen.echo and seen.echo.range < 2.55 else 255.0
        return self._count(port - 16) if kind in (7, 8) else math.nan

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
