"""An EV3's direct-command interpreter."""

import math
import struct
from collections.abc import Callable

from missiontree.hal.emulators.device import Device
from missiontree.hal.emulators.ev3_motor import PERIOD
from missiontree.hal.emulators.ev3_outputs import Outputs
from missiontree.hal.emulators.ev3_parameters import Parameters
from missiontree.hal.emulators.ev3_ports import plug_in
from missiontree.hal.sim.simulator import Simulator

FAMILIES = ("ev3", "nxt")  # which ultrasonic and touch sensors are fitted
_TYPES = {"touch": 16, "gyro": 32, "color": 29, "sonar": 30}
_NXT_TYPES = _TYPES | {"touch": 1, "sonar": 5}
_COLOR_NUMBERS = {"none": 0, "black": 1, "blue": 2, "green": 3, "yellow": 4, "red": 5, "white": 6, "brown": 7}
_RUNS_PER_STEP = 25  # of the regulators, at most, for each step of the simulator
_EMPTY, _NO_VALUE = 126, -(2**31)
_MODE_CHANGE = 0.3  # s for which setting a sensor's mode blocks the brick
_SETTLING = 0.03  # s with no reading after a change of mode that was not waited for


class Ev3Firmware(Device):
    def __init__(self, simulator: Simulator, family: str) -> None:
        super().__init__(simulator)
        ports = plug_in(simulator.spec, self.wiring)
        self._wheels, self._turret = ports.wheels, ports.turret
        self._degrees_per_metre = 360 / (math.pi * self.wiring.wheel_diameter)
        self.types = {
            port: (_NXT_TYPES if family == "nxt" else _TYPES)[role] for role, port in ports.inputs.items()
        }
        self.types |= {16 + port: 8 for port in (ports.turret, *ports.motors) if port is not None}
        self.types |= {16 + port: 7 for port in ports.wheels}
        self._modes: dict[int, int] = {}
        self._settled_at: dict[int, float] = {}
        self.outputs = Outputs(ports.wheels)
        for motor, port in zip(simulator.spec.motors, ports.motors, strict=True):
            lowest, highest = (math.degrees(stop - motor.start) for stop in (motor.lowest, motor.highest))
            self.outputs.motors[port].shaft.stops = (lowest, highest)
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
            wheels = [self.outputs.motors[port].shaft for port in self._wheels]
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
        self.outputs.motors[0].shaft.stops = (lowest, highest)
        self._turret = None

    def _turn_wheels(self, left: float, right: float) -> None:
        self.simulator.motors.impose(
            *self.on_the_ground(left / self._degrees_per_metre, right / self._degrees_per_metre)
        )

    def _turn_sonar(self) -> None:
        if (sonar := self.simulator.sonar) is None or self._turret is None:
            return
        bearing = math.radians(self.outputs.motors[self._turret].tacho.count / self.wiring.turret_ratio)
        if bearing != sonar.target:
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
            clockwise = round(
                math.degrees(seen.gyro.angle if self.wiring.gyro_reversed else -seen.gyro.angle)
            )
            return (clockwise + 32_768) % 65_536 - 32_768  # in 16 bits
        if kind == 29 and seen.light and seen.color:
            by_mode = {0: seen.light.percent, 2: _COLOR_NUMBERS[seen.color.name]}
            return by_mode.get(self._modes.get(port, 0), 0.0)
        if kind in (5, 30):
            decimals = 1 if kind == 30 else 0  # the NXT's gives whole centimetres
            return round(100 * seen.echo.range, decimals) if seen.echo and seen.echo.range < 2.55 else 255.0
        return self.outputs.count(port - 16) if kind in (7, 8) else math.nan

    def _read_now(self, parameters: Parameters) -> None:
        """While a sensor settles, it gives no reading and cannot be given another mode."""
        _, port, _, mode = parameters.numbers(4)
        if self.now >= self._settled_at.get(port, 0.0) and mode not in (-1, self._modes.get(port, 0)):
            self._modes[port], self._settled_at[port] = mode, self.now + _SETTLING
        is_settled = self.now >= self._settled_at.get(port, 0.0)
        parameters.store("f", self._reading(port) if is_settled else math.nan)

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
