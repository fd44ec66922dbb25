"""The Neato's accelerometer and the EV3's gyro."""

import math

import numpy as np

from missiontree.hal.messages import GRAVITY, Acceleration, Gyro

ACCELEROMETER_NOISE = 0.01 * GRAVITY
ACCELEROMETER_OFFSET = 0.02 * GRAVITY
GYRO_SCALE_SIGMA = 0.005
GYRO_DRIFT_SIGMA = math.radians(0.02)  # a second


class SimulatedAccelerometer:
    def __init__(self, rng: np.random.Generator, noise: float) -> None:
        self._rng = rng
        self._sigma = noise * ACCELEROMETER_NOISE
        self._offset: list[float] = rng.normal(0, noise * ACCELEROMETER_OFFSET, 3).tolist()

    def read(self, time: float, up: list[float], own: tuple[float, float]) -> Acceleration:
        """`up` is the vertical in the body's axes, and `own` the body's acceleration forward and left."""
        x, y, z = self._offset
        dx, dy, dz = self._rng.normal(0, self._sigma, 3).tolist()
        return Acceleration(
            time,
            GRAVITY * up[0] + own[0] + x + dx,
            GRAVITY * up[1] + own[1] + y + dy,
            GRAVITY * up[2] + z + dz,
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
