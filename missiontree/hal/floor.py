"""Tape on a white floor, as a colour sensor sees it. The simulator and the fake share it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Floats, Ints, Pose
from missiontree.geometry.arrays import unit_vectors
from missiontree.geometry.segments import segment_distances
from missiontree.hal.messages import COLORS

TAPE_WIDTH = 0.019  # m
SPOT_RADIUS = 0.0075  # m
# From black at 0 to white at 1. These are assumptions. The lamp is red, so red and yellow look nearly white.
_BRIGHTNESS = {"black": 0, "blue": 0.1, "green": 0.12, "yellow": 0.95, "red": 0.8, "white": 1, "brown": 0.3}
INKS = {  # for pictures
    **{"black": "#15181c", "blue": "#2563c9", "green": "#2c9143", "yellow": "#e8c92b"},
    **{"red": "#d5342c", "white": "#ffffff", "brown": "#7d5029"},
}
_SAMPLES = np.arange(200) + 0.5
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))  # spreads the samples evenly over the spot
_SPOT = SPOT_RADIUS * np.sqrt(_SAMPLES / len(_SAMPLES))[:, None] * unit_vectors(_SAMPLES * _GOLDEN_ANGLE)
_SLACK = 0.03  # m that the sensor may move before the nearby tape is looked up again


@dataclass(frozen=True, eq=False)
class Tape:
    points: Floats
    width: float = TAPE_WIDTH
    color: str = "black"


class Floor:
    """Later tape lies on top of earlier tape."""

    def __init__(self, tapes: Sequence[Tape]) -> None:
        counts = [len(tape.points) - 1 for tape in tapes]
        self._starts = np.vstack([np.empty((0, 2)), *(tape.points[:-1] for tape in tapes)])
        self._ends = np.vstack([np.empty((0, 2)), *(tape.points[1:] for tape in tapes)])
        self._half_widths = np.repeat([tape.width / 2 for tape in tapes], counts)
        # The floor's own colour comes last, so that a layer of -1 is the floor.
        colors = np.repeat([COLORS.index(tape.color) for tape in tapes], counts)
        self._colors = np.append(colors, COLORS.index("white")).astype(int)
        self._anchor = Pose(math.inf)
        self._nearby: Ints = np.empty(0, dtype=int)

    def under(self, sensor: Pose) -> tuple[float, str]:
        """The mean brightness of the sensor's spot, and the colour that fills most of it."""
        if sensor.distance_to(self._anchor) > _SLACK:
            gaps = segment_distances(sensor.position, self._starts, self._ends) - self._half_widths
            self._anchor, self._nearby = sensor, np.flatnonzero(gaps < SPOT_RADIUS + _SLACK)
        near, spot = self._nearby, (sensor.position + _SPOT)[:, None]
        is_covered = segment_distances(spot, self._starts[near], self._ends[near]) <= self._half_widths[near]
        layers = np.where(is_covered, near, -1).max(axis=1, initial=-1)
        shares = np.bincount(self._colors[layers], minlength=len(COLORS)) / len(_SPOT)
        return float(shares @ [_BRIGHTNESS[color] for color in COLORS]), COLORS[int(shares.argmax())]
