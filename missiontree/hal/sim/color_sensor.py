"""The EV3's colour sensor."""

from dataclasses import replace

import numpy as np

from missiontree.geometry import Pose
from missiontree.hal.floor import Floor
from missiontree.hal.messages import Color, Light, Observation
from missiontree.hal.spec import ColorSpec, mount_of

WHITE, BLACK = (60.0, 90.0), (3.0, 10.0)  # percent; the ranges that each run's levels are drawn from
NOISE = 1.5  # percent


class SimulatedColorSensor:
    def __init__(self, spec: ColorSpec, floor: Floor, rng: np.random.Generator, noise: float) -> None:
        self._mount = mount_of(spec)
        self._floor = floor
        self._rng = rng
        self._sigma = noise * NOISE
        self._white, self._black = rng.uniform(*WHITE), rng.uniform(*BLACK)
        self.light: Light | None = None
        self.color: Color | None = None
        self._taken: tuple[Light, Color] | None = None

    def follow(self, time: float, pose: Pose) -> None:
        brightness, name = self._floor.under(pose.compose(self._mount))
        percent = self._rng.normal(self._black + brightness * (self._white - self._black), self._sigma)
        self.light, self.color = Light(time, float(min(max(round(percent), 0), 100))), Color(time, name)

    def in_turn(self, seen: Observation) -> Observation:
        """A real one reads either the light or a name, so asking for both gives each half as often."""
        if seen.light is None or seen.color is None:
            return seen
        light, color = self._taken or (seen.light, seen.color)
        self._taken = (seen.light, color) if light.time <= color.time else (light, seen.color)
        return replace(seen, light=self._taken[0], color=self._taken[1])
