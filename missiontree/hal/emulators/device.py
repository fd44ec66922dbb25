"""An emulated firmware on a simulated body. Unless it models its motors, its wheels just run for a time."""

import math
from abc import ABC, abstractmethod

from missiontree.hal.sim.simulator import Simulator

_TIME_STEP = 0.005  # s; the physics moves in whole steps of this


class Device(ABC):
    def __init__(self, simulator: Simulator) -> None:
        self.simulator = simulator
        self.wiring = simulator.course.robot_file
        self.now = 0.0
        self.speeds = [0.0, 0.0]
        self._until = [0.0, 0.0]
        self._inbox = b""

    @abstractmethod
    def take_request(self) -> bytes | None:
        """Remove the next whole request from the inbox."""

    @abstractmethod
    def answer(self, request: bytes) -> tuple[bytes, float]:
        """Carry it out. Returns the reply, and the seconds for which the firmware is then busy."""

    def hear(self, data: bytes) -> None:
        self._inbox = (self._inbox + data)[-65_536:]

    def hang_up(self) -> None:
        """The wheels go on, as on the real robots."""
        self._inbox = b""

    def advance_to(self, now: float) -> None:
        now = math.floor(now / _TIME_STEP + 1e-6) * _TIME_STEP
        for wheel in sorted(range(2), key=self._until.__getitem__):
            if self.speeds[wheel] and self._until[wheel] <= now:
                self.simulator.advance_to(math.ceil(self._until[wheel] / _TIME_STEP - 1e-6) * _TIME_STEP)
                self.run_wheel(wheel, 0.0, 0.0)
        self.simulator.advance_to(now)
        self.now = max(self.now, now)

    def on_the_ground(self, left: float, right: float) -> tuple[float, float]:
        """From the firmware's left and right motors to the wheels, as the robot file wires them."""
        left, right = self._turned_round(left, right)
        return (right, left) if self.wiring.wheels_swapped else (left, right)

    def at_the_motors(self, left: float, right: float) -> tuple[float, float]:
        return self._turned_round(*((right, left) if self.wiring.wheels_swapped else (left, right)))

    def _turned_round(self, left: float, right: float) -> tuple[float, float]:
        return -left if self.wiring.left_reversed else left, -right if self.wiring.right_reversed else right

    def run_wheel(self, wheel: int, speed: float, seconds: float) -> None:
        """0 is the left wheel and 1 the right."""
        self.speeds[wheel], self._until[wheel] = speed, self.now + seconds
        twist = self.simulator.spec.drive.twist(*self.on_the_ground(*self.speeds))
        self.simulator.motors.order(self.simulator.time, twist, lifetime=math.inf)
