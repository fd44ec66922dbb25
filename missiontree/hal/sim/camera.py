"""The overhead camera: a grey picture of walls and shut doors, and the robot's pose."""

import math

import numpy as np
from PIL import Image, ImageDraw

from missiontree.geometry import Floats, Pose, wrap_angle
from missiontree.geometry.shapes import Shapes
from missiontree.hal.messages import Overhead
from missiontree.hal.sim.world import World

PERIOD = 0.2  # s
POSITION_SIGMA, HEADING_SIGMA = 0.01, math.radians(2)
_FLOOR, _WALL, _GRAIN = 215, 40, 6.0  # grey levels
_FINE = 4  # the picture is drawn this much larger and reduced, which blurs it as a lens would
_LINE = 7  # fine pixels


class SimulatedCamera:
    def __init__(
        self, world: World, bounds: Floats, pixels: int, rng: np.random.Generator, noise: float
    ) -> None:
        """`pixels` is along the longer side of the bounds."""
        self._world = world
        self._rng = rng
        self._noise = noise
        self._low = bounds.min(axis=0)
        self._pixel = float(np.ptp(bounds, axis=0).max()) / pixels
        self._size = np.maximum(np.rint(np.ptp(bounds, axis=0) / self._pixel), 1).astype(int)
        self._drawn: Shapes | None = None
        self.frame: Overhead | None = None

    def follow(self, time: float, pose: Pose) -> None:
        if self.frame and time - self.frame.time < PERIOD - 1e-9:
            return
        if self._drawn is not self._world.shapes:
            self._drawn = self._world.shapes
            self._picture = self._draw(self._drawn)
        grain = self._rng.standard_normal(self._picture.shape, dtype=np.float32) * (self._noise * _GRAIN)
        image = np.clip(self._picture + grain, 0, 255).astype(np.uint8)
        x, y, theta = self._rng.normal(
            pose, self._noise * np.array((POSITION_SIGMA, POSITION_SIGMA, HEADING_SIGMA))
        ).tolist()
        self.frame = Overhead(
            time,
            image,
            (float(self._low[0]), float(self._low[1])),
            self._pixel,
            Pose(x, y, wrap_angle(theta)),
        )

    def _draw(self, shapes: Shapes) -> Floats:
        width, height = (self._size * _FINE).tolist()
        image = Image.new("L", (width, height), _FLOOR)
        pen, scale = ImageDraw.Draw(image), _FINE / self._pixel
        ends = (np.stack((shapes.starts, shapes.ends), axis=1) - self._low) * scale - 0.5
        for line in ends.reshape(-1, 4).tolist():
            if max(map(abs, line)) < 1e6:  # an open door has been moved far away
                pen.line(line, _WALL, _LINE)
        for (x, y), radius in zip(
            ((shapes.centres - self._low) * scale).tolist(), shapes.radii * scale, strict=True
        ):
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), _WALL)
        return np.asarray(image.reduce(_FINE), dtype=np.float32)[::-1]
