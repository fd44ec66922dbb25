"""The drive train: delayed commands, limited acceleration, wheels of slightly wrong size, and slip."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from missiontree.geometry import DifferentialDrive, Twist
from missiontree.hal.sim.draws import normal_rows
from missiontree.hal.sim.roughness import Roughness

SLIP_PER_ROOT_METRE = 0.003  # m
COMMAND_LIFETIME = 1.0  # s; as on the real robots, motion that is not renewed runs out


class DriveErrors(NamedTuple):
    radius_sigma: float
    base_sigma: float
    encoder_step: float  # m


DRIVE_ERRORS = {  # by family
    "neato": DriveErrors(0.003, 0.02, 0.001),
    "ev3": DriveErrors(0.005, 0.03, math.pi * 0.056 / 360),
    "ros2": DriveErrors(0.003, 0.02, math.pi * 0.066 / 4096),
}


class Motors:
    def __init__(
        self,
        drive: DifferentialDrive,
        errors: DriveErrors,
        rng: np.random.Generator,
        noise: float,
        rough: Roughness,
    ) -> None:
        self._drive = drive
        self._rng = rng
        self._rough = rough
        self._acceleration = drive.max_wheel_acceleration
        self._slip = noise * SLIP_PER_ROOT_METRE
        self._slips = normal_rows(rng, 2)
        self._step = errors.encoder_step
        self._radius_scales: list[float] = (1 + rng.normal(0, noise * errors.radius_sigma, 2)).tolist()
        base_error = max(1 + rng.normal(0, noise * errors.base_sigma), 0.2)
        self.true_wheel_base = drive.wheel_base * rough.wheel_base_factor * base_error
        self._pending: deque[tuple[float, tuple[float, float]]] = deque()
        self._targets = (0.0, 0.0)
        self._speeds = [0.0, 0.0]
        self._rolled = [0.0, 0.0]

    @property
    def encoders(self) -> tuple[float, float]:
        (left, right), step = self._rolled, self._step
        return round(left / step) * step, round(right / step) * step

    @property
    def twist(self) -> Twist:
        left, right = self._speeds[0] * self._radius_scales[0], self._speeds[1] * self._radius_scales[1]
        return Twist((left + right) / 2, (right - left) / self.true_wheel_base)

    @property
    def at_rest(self) -> bool:
        return not any(self._speeds) and not any(any(speeds) for _, speeds in self._pending)

    def limit_acceleration(self, most: float) -> None:
        self._acceleration = min(most, self._drive.max_wheel_acceleration)

    def order(self, time: float, twist: Twist, lifetime: float = COMMAND_LIFETIME) -> None:
        arrival = time + self._drive.command_delay
        if jitter := self._rough.delay_jitter:
            arrival += self._rng.uniform(-jitter, jitter)
        while self._pending and self._pending[-1][0] >= arrival:
            self._pending.pop()
        (left, right), dead = self._drive.wheel_speeds(self._drive.limited(twist)), self._rough.dead_speed
        self._pending.append(
            (arrival, (left if abs(left) >= dead else 0.0, right if abs(right) >= dead else 0.0))
        )
        self._pending.append((arrival + lifetime, (0.0, 0.0)))

    def impose(self, left: float, right: float) -> None:
        """Turn the wheels at these speeds from now on, for an emulator that models the motors itself."""
        self._pending.clear()
        self._targets, self._speeds = (left, right), [left, right]

    def run(self, start: float, end: float) -> tuple[float, float]:
        """Turn the wheels over this interval. Returns how far the body is pushed forward and round."""
        before = list(self._rolled)
        while self._pending and self._pending[0][0] <= end:
            arrival, targets = self._pending.popleft()
            self._spin(max(arrival - start, 0.0))
            start, self._targets = max(arrival, start), targets
        self._spin(end - start)
        if self._rolled == before:
            return 0.0, 0.0
        left, right, slips = self._rolled[0] - before[0], self._rolled[1] - before[1], next(self._slips)
        left = left * self._radius_scales[0] + slips[0] * self._slip * math.sqrt(abs(left))
        right = right * self._radius_scales[1] + slips[1] * self._slip * math.sqrt(abs(right))
        return (left + right) / 2, (right - left) / self.true_wheel_base

    def _spin(self, duration: float) -> None:
        rate = self._acceleration
        for wheel in (0, 1):
            speed, target = self._speeds[wheel], self._targets[wheel]
            ramp = min(abs(target - speed) / rate, duration)
            reached = target if ramp < duration else speed + math.copysign(rate * ramp, target - speed)
            self._rolled[wheel] += (speed + reached) / 2 * ramp + reached * (duration - ramp)
            self._speeds[wheel] = reached
