"""The Neato's accelerometer and the EV3's gyro."""

import math
from collections import deque

import numpy as np

from missiontree.hal.messages import GRAVITY, Acceleration, Gyro
from missiontree.hal.sim.draws import normal_rows
from missiontree.hal.sim.roughness import Roughness

ACCELEROMETER_NOISE = 0.01 * GRAVITY
ACCELEROMETER_OFFSET = 0.02 * GRAVITY
GYRO_SCALE_SIGMA = 0.005
GYRO_DRIFT_SIGMA = math.radians(0.02)  # a second


class SimulatedAccelerometer:
    def __init__(self, rng: np.random.Generator, noise: float, rough: Roughness) -> None:
        self._errors = normal_rows(rng, 3)
        self._rough = rough
        self._felt: deque[tuple[float, float, float, float]] = deque()  # time, x, y, z
        self._sigma = noise * ACCELEROMETER_NOISE
        self._offset: list[float] = rng.normal(0, noise * ACCELEROMETER_OFFSET, 3).tolist()

    def read(self, time: float, up: list[float], own: tuple[float, float], is_moving: bool) -> Acceleration:
        """`up` is the vertical in the body's axes, and `own` the body's acceleration forward and left."""
        x, y, z = GRAVITY * up[0] + own[0], GRAVITY * up[1] + own[1], GRAVITY * up[2]
        if self._rough.averaging:
            while self._felt and self._felt[0][0] <= time - self._rough.averaging:
                self._felt.popleft()
            self._felt.append((time, x, y, z))
            _, x, y, z = (sum(column) / len(self._felt) for column in zip(*self._felt, strict=True))
        # The averaging does not calm the shaking, which is the harder case.
        sigma = math.hypot(self._sigma, is_moving * self._rough.shaking * GRAVITY)
        offset, (ahead, left, upward) = self._offset, next(self._errors)
        return Acceleration(
            time, x + offset[0] + sigma * ahead, y + offset[1] + sigma * left, z + offset[2] + sigma * upward
        )


class SimulatedGyro:
    def __init__(self, rng: np.random.Generator, noise: float) -> None:
        self._scale = 1 + rng.normal(0, noise * GYRO_SCALE_SIGMA)
        self._drift = rng.normal(0, noise * GYRO_DRIFT_SIGMA)
        self._phase = rng.uniform(-0.5, 0.5)  # where within a degree it starts

    def read(self, time: float, turned: float) -> Gyro:
        return Gyro(
            time, math.radians(round(math.degrees(self._scale * turned + self._drift * time) + self._phase))
        )
