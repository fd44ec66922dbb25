"""The Neato's accelerometer and the EV3's gyro."""

import math
from collections import deque

import numpy as np

from missiontree.hal.messages import GRAVITY, Acceleration, Gyro
from missiontree.hal.sim.roughness import Roughness

ACCELEROMETER_NOISE = 0.01 * GRAVITY
ACCELEROMETER_OFFSET = 0.02 * GRAVITY
GYRO_SCALE_SIGMA = 0.005
GYRO_DRIFT_SIGMA = math.radians(0.02)  # a second


class SimulatedAccelerometer:
    def __init__(self, rng: np.random.Generator, noise: float, rough: Roughness) -> None:
        self._rng = rng
        self._rough = rough
        self._felt: deque[tuple[float, float, float, float]] = deque()  # time, x, y, z
        self._sigma = noise * ACCELEROMETER_NOISE
        self._offset: list[float] = rng.normal(0, noise * ACCELEROMETER_OFFSET, 3).tolist()

    def read(self, time: float, up: list[float], own: tuple[float, float], is_moving: bool) -> Acceleration:
        """`up` is the vertical in the body's axes, and `own` the body's acceleration forward and left."""
        while self._felt and self._felt[0][0] <= time - self._rough.averaging:
            self._felt.popleft()
        self._felt.append((time, GRAVITY * up[0] + own[0], GRAVITY * up[1] + own[1], GRAVITY * up[2]))
        _, *means = (sum(column) / len(self._felt) for column in zip(*self._felt, strict=True))
        # The averaging does not calm the shaking, which is the harder case.
        sigma = math.hypot(self._sigma, is_moving * self._rough.shaking * GRAVITY)
        errors = self._rng.normal(0, sigma, 3).tolist()
        return Acceleration(time, *map(sum, zip(means, self._offset, errors, strict=True)))


class SimulatedGyro:
    def __init__(self, rng: np.random.Generator, noise: float) -> None:
        self._scale = 1 + rng.normal(0, noise * GYRO_SCALE_SIGMA)
        self._drift = rng.normal(0, noise * GYRO_DRIFT_SIGMA)
        self._phase = rng.uniform(-0.5, 0.5)  # where within a degree it starts

    def read(self, time: float, turned: float) -> Gyro:
        return Gyro(
            time, math.radians(round(math.degrees(self._scale * turned + self._drift * time) + self._phase))
        )
