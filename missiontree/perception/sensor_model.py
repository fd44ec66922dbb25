"""What a particle filter needs to know of a sensor."""

from typing import Any, Protocol

import numpy as np

from missiontree.geometry import Floats

SAME_HEADING = 0.5  # rad; poses within this, and a sensor's `spread`, count as one place


class SensorModel(Protocol):
    spread: float  # m
    jitter: tuple[float, float]  # m and rad added at resampling while the place is unsettled
    tie: float  # two places whose log likelihoods differ by less than this are not told apart by a reading

    def guesses(self, count: int, rng: np.random.Generator) -> Floats:
        """Rows of guesses at the sensor's build. Each particle carries one in its last columns."""

    def log_likelihoods(self, poses: Floats, reading: Any) -> Floats: ...

    def log_likelihood_if_lost(self, reading: Any) -> float:
        """What a pose somewhere else would typically give."""

    def polish(self, poses: Floats, reading: Any, rng: np.random.Generator) -> Floats:
        """The best fit near each pose, as far as one reading can tell."""


def is_elsewhere(poses: Floats, pose: Floats, spread: float) -> Any:
    """Which of the poses are in another place than `pose`."""
    x, y, turn = (poses[..., axis] - pose[..., axis] for axis in range(3))
    return (x * x + y * y > spread**2) | (np.cos(turn) < np.cos(SAME_HEADING))
