"""What an ultrasonic sensor would read at each pose: the cone, and the slanted walls that fool it."""

import math

import numpy as np

from missiontree.geometry import Floats
from missiontree.geometry.arrays import as_complex, as_points
from missiontree.geometry.shapes import Shapes

_SIGMA = 0.025  # m; the sensor's 2 cm, and the map's own error
_POINTING = math.radians(3)
_SURPRISE = 0.03  # per metre; the chance of a reading that nothing explains
_DOUBT = ((0.62, 0.62), (1.4, 1.05))  # least and most factors on the described cone and incidence limit
_AS_DESCRIBED = 0.25  # share of the guesses that take the description's word
_PAIRS_PER_PASS = 40_000


class SonarModel:
    """A reading is (bearing, range), with NaN for no echo.

    Nobody knows a sensor's true cone, or how slanted a wall it still hears. A row of poses may end in its own
    guess at those two angles, so that a particle filter learns them along with the pose.
    """

    spread = 0.12
    jitter = (0.008, 0.04)

    def __init__(self, shapes: Shapes, half_cone: float, max_incidence: float, max_range: float) -> None:
        # A round obstacle faces every way, as does one with twelve sides.
        rim = shapes.centres[:, None] + shapes.radii[:, None, None] * as_points(
            np.exp(1j * np.linspace(0, math.tau, 13))
        )
        self._shapes = Shapes.of([np.stack((shapes.starts, shapes.ends), axis=1), rim], [])
        self._described, self._max_range = np.array((half_cone, max_incidence)), max_range

    def guesses(self, count: int, rng: np.random.Generator) -> Floats:
        factors: Floats = np.where(
            rng.random((count, 1)) < _AS_DESCRIBED, 1.0, rng.uniform(*_DOUBT, (count, 2))
        )
        guesses: Floats = factors * self._described
        return guesses

    def expect(self, poses: Floats, bearing: float | Floats) -> tuple[Floats, Floats, Floats]:
        """The true echo's range or infinity, its angle of incidence, and the range of the nearest surface."""
        centre = poses[:, :2].mean(axis=0)
        shapes = self._shapes.near(
            centre, self._max_range + float(np.abs(poses[:, :2] - centre).max()) * 1.5
        )[0]
        if not len(shapes.starts):
            return np.full(len(poses), np.inf), np.zeros(len(poses)), np.full(len(poses), np.inf)
        aims = poses[:, 2] + bearing
        size = max(_PAIRS_PER_PASS // len(shapes.starts), 1)
        parts = [
            self._expect(shapes, poses[at : at + size], aims[at : at + size])
            for at in range(0, len(poses), size)
        ]
        echoes, incidences, nearest = np.concatenate(parts, axis=1)
        return echoes, incidences, nearest

    def log_likelihoods(self, poses: Floats, reading: tuple[float, float]) -> Floats:
        bearing, distance = reading
        echoes, incidences, nearest = self.expect(poses, bearing)
        # Near the limit of incidence, an error of pointing decides whether the echo comes back at all.
        is_marginal = incidences > self._builds(poses)[:, 1] - _POINTING
        is_heard = np.where(echoes < self._max_range, np.where(is_marginal, 0.6, 0.95), 0.0)
        if math.isnan(distance):
            silence: Floats = np.log((1 - is_heard) * np.where(nearest > self._max_range / 1.5, 0.95, 0.5))
            return silence
        echoes, nearest = np.minimum(echoes, 9.0), np.minimum(nearest, 9.0)
        true_echo = _normal(distance - echoes, np.hypot(_SIGMA, echoes * np.tan(incidences) * _POINTING))
        too_long = (distance > nearest) * (distance < 2.2 * nearest + 0.05) / (1.2 * nearest + 0.05)
        astray = 0.4 * too_long + 0.1 * _normal(distance - nearest, 2 * _SIGMA)
        likelihoods: Floats = np.log(is_heard * true_echo + (1 - is_heard) * astray + _SURPRISE)
        return likelihoods

    def log_likelihood_if_lost(self, reading: tuple[float, float]) -> float:
        return math.log(0.15 if math.isnan(reading[1]) else 1.8 * math.exp(-reading[1] / 0.55) + 0.03)

    def _builds(self, poses: Floats) -> Floats:
        """Each pose's half cone and incidence limit."""
        return poses[:, -2:] if poses.shape[1] > 3 else np.tile(self._described, (len(poses), 1))

    def _expect(self, shapes: Shapes, poses: Floats, aims: Floats) -> Floats:
        """Angles are measured at the sensor, from the perpendicular to each wall's line."""
        half_cones, limits = self._builds(poses).T.astype(np.float32)[..., None]
        starts, alongs = as_complex(shapes.starts), as_complex(shapes.ends - shapes.starts)
        units = alongs / (np.abs(alongs) + 1e-12)
        local = ((starts - as_complex(poses[:, :2])[:, None]) * units.conj()).astype(np.complex64)
        across, first = np.abs(local.imag) + np.float32(1e-6), local.real
        aim = np.exp(1j * aims).astype(np.complex64)[:, None] * units.conj().astype(np.complex64)
        axis = np.arctan2(aim.real, aim.imag * np.sign(local.imag))
        low = np.maximum(np.arctan(first / across), axis - half_cones)
        high = np.minimum(np.arctan((first + np.abs(alongs).astype(np.float32)) / across), axis + half_cones)
        angles = np.minimum(np.maximum(low, 0), high)
        ranges = np.where(low <= high, across / np.cos(angles), np.inf)
        nearest = ranges.min(axis=1)
        ranges[np.abs(angles) > limits + _POINTING / 2] = np.inf
        chosen = (np.arange(len(poses)), ranges.argmin(axis=1))
        echoes = ranges[chosen]
        incidences = np.minimum(np.abs(angles[chosen]), limits[:, 0])
        # A nearer, slanted wall may hide the one that would echo. The ray goes just inside the visible part.
        doubtful = np.flatnonzero(np.isfinite(echoes) & (echoes > nearest + 0.01))
        pair = (doubtful, chosen[1][doubtful])
        inside = 0.9 * angles[pair] + 0.05 * (low[pair] + high[pair])
        directions = (np.sin(inside) + 1j * np.cos(inside) * np.sign(local.imag[pair])) * units[pair[1]]
        blocked = shapes.cast(poses[doubtful, :2], as_points(directions)).distances < echoes[doubtful] - 0.02
        echoes[doubtful[blocked]] = np.inf
        return np.stack((echoes, incidences, nearest))


def _normal(errors: Floats, sigma: Floats | float) -> Floats:
    density: Floats = np.exp(-0.5 * (errors / sigma) ** 2) / (sigma * math.sqrt(math.tau))
    return density
