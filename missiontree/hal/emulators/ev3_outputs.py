"""The opcodes that work an EV3's four output ports."""

import math
from collections.abc import Callable

from missiontree.hal.emulators.ev3_motor import LARGE, MEDIUM, Motor, Move
from missiontree.hal.emulators.ev3_parameters import Parameters

_LONGEST_WAIT = 60.0  # s for which waiting on a motor blocks the brick
_UNINITIALISED = 0x5A5A5A5A


class Outputs:
    """The wheels have large motors, and the other ports medium ones."""

    def __init__(self, wheels: tuple[int, int] = (1, 2)) -> None:
        self.motors = [Motor(LARGE if port in wheels else MEDIUM) for port in range(4)]
        self.addressed: set[int] = set()  # the ports that have ever been given an order
        self._zeros = [-1234, 5000, -300, 0]  # counts are seldom zero on connecting
        self.operations: dict[int, Callable[[Parameters], object]] = {
            0xA2: self._ordered,
            0xA3: self._stop,
            0xA4: self._set_power,
            0xA5: self._set_speed,
            0xA6: self._start,
            0xA8: self._read,
            0xA9: self._test,
            0xAE: lambda parameters: self._move(parameters, is_timed=False),
            0xAF: lambda parameters: self._move(parameters, is_timed=True),
            0xB0: lambda parameters: self._move_pair(parameters, is_timed=False),
            0xB1: lambda parameters: self._move_pair(parameters, is_timed=True),
            0xB2: self._clear,
            0xB3: self._get_count,
        }

    def count(self, port: int) -> int:
        return self.motors[port].tacho.count - self._zeros[port]

    def seconds_until_ready(self, parameters: Parameters) -> float:
        longest = 0.0
        for motor in (self.motors[port] for port in _ports(parameters)):
            if move := motor.move:
                pace = 1000 if move.is_timed else max(abs(move.percent), 1) * motor.kind.degrees_per_percent
                longest = max(longest, (move.ramp_up + move.steady + move.ramp_down - move.done) / pace)
        return min(longest, _LONGEST_WAIT)

    def _ordered(self, parameters: Parameters) -> list[Motor]:
        ports = _ports(parameters)
        self.addressed.update(ports)
        return [self.motors[port] for port in ports]

    def _stop(self, parameters: Parameters) -> None:
        motors, is_braking = self._ordered(parameters), bool(parameters.number())
        for motor in motors:
            motor.stop(is_braking)

    def _set_power(self, parameters: Parameters) -> None:
        motors, percent = self._ordered(parameters), _percent(parameters)
        for motor in motors:
            motor.set_power(percent)

    def _set_speed(self, parameters: Parameters) -> None:
        motors, percent = self._ordered(parameters), _percent(parameters)
        for motor in motors:
            motor.set_speed(percent)

    def _start(self, parameters: Parameters) -> None:
        for motor in self._ordered(parameters):
            motor.start()

    def _move(self, parameters: Parameters, is_timed: bool) -> None:
        motors, percent = self._ordered(parameters), _percent(parameters)
        ramp_up, steady, ramp_down, brake = map(abs, parameters.numbers(4))
        for motor in motors:
            motor.begin(Move(percent, ramp_up, steady, ramp_down, is_timed, bool(brake)))

    def _move_pair(self, parameters: Parameters, is_timed: bool) -> None:
        """Each motor is regulated by itself, where a real brick also keeps the two in step."""
        motors, percent = self._ordered(parameters), _percent(parameters)
        turn, amount, brake = parameters.numbers(3)
        shares = (1.0, (100 - abs(turn)) / 100)
        for motor, share in zip(motors, shares if turn >= 0 else shares[::-1], strict=False):
            steady = abs(amount * (1 if is_timed else share)) if amount else math.inf  # 0 is for ever
            motor.begin(Move(int(percent * share), 0, steady, 0, is_timed, bool(brake)))

    def _test(self, parameters: Parameters) -> None:
        parameters.store("b", any(self.motors[port].move for port in _ports(parameters)))

    def _get_count(self, parameters: Parameters) -> None:
        _, port = parameters.numbers(2)
        parameters.store("i", self.count(port) if 0 <= port < 4 else _UNINITIALISED)

    def _read(self, parameters: Parameters) -> None:
        _, port = parameters.numbers(2)
        parameters.store("b", self.motors[port].tacho.percent)
        parameters.store("i", self.count(port))

    def _clear(self, parameters: Parameters) -> None:
        for port in _ports(parameters):
            self._zeros[port] += self.count(port)


def _ports(parameters: Parameters) -> list[int]:
    _, mask = parameters.numbers(2)
    return [port for port in range(4) if mask >> port & 1]


def _percent(parameters: Parameters) -> int:
    return max(-100, min(parameters.number(), 100))
