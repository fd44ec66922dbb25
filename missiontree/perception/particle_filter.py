"""Monte Carlo localization: move the particles, weigh them by a reading, resample."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from missiontree.geometry import Floats, Ints, Pose
from missiontree.perception.motion_model import OdometryMotion

PoseSampler = Callable[[int, np.random.Generator], Floats]

_KIDNAP_ODDS = math.log(0.01)  # before any reading, of being somewhere else entirely
_NEAR_TIE = 1.4  # ratio of likelihoods
_SETTLED = 0.99  # share of the weight in one place, past which the crowd thins out
_SECOND_THOUGHTS = 0.08  # share of the particles that guess again at the sensor's build, at a resampling


class SensorModel(Protocol):
    spread: float  # m; poses within this, and half a radian, count as one place
    jitter: tuple[float, float]  # m and rad added at resampling while the place is unsettled

    def guesses(self, count: int, rng: np.random.Generator) -> Floats:
        """Rows of guesses at the sensor's build. Each particle carries one in its last columns."""

    def log_likelihoods(self, poses: Floats, reading: Any) -> Floats: ...

    def log_likelihood_if_lost(self, reading: Any) -> float:
        """What a pose somewhere else would typically give."""


class Estimate(NamedTuple):
    pose: Pose
    confidence: float  # the chance that the robot is at this place, and at no other
    sigma: float  # m; the spread of position within the place


class ParticleFilter:
    """It weighs its belief against having been kidnapped. When that wins, it seeds particles all over."""

    def __init__(
        self,
        motion: OdometryMotion,
        sensor: SensorModel,
        anywhere: PoseSampler,
        rng: np.random.Generator,
        *,
        count: int = 1000,
        count_while_lost: int = 20_000,
        reseed_share: float | None = None,
    ) -> None:
        """A `reseed_share` is seeded at random after every reading, and then no more when lost."""
        self._motion, self._sensor, self._anywhere, self._rng = motion, sensor, anywhere, rng
        self._count, self._count_while_lost = count, max(count, count_while_lost)
        self._reseed_share = reseed_share
        self.reseedings = 0
        self.start_at(Pose())

    def start_at(self, pose: Pose, sigma: float = 0.0, heading_sigma: float = 0.0) -> None:
        self.start_among(self._rng.normal(pose, (sigma, sigma, heading_sigma), (self._count, 3)))

    def start_anywhere(self) -> None:
        self.start_among(self._anywhere(self._count_while_lost, self._rng))

    def start_among(self, poses: Floats) -> None:
        self.particles = self._particles_at(poses)
        self.weights: Floats = np.full(len(poses), 1 / len(poses))
        self._lost_odds = _KIDNAP_ODDS
        self._estimate()

    @property
    def chance_of_being_lost(self) -> float:
        return 1 / (1 + math.exp(-self._lost_odds))

    def move(self, step: Pose) -> None:
        self._motion(self.particles, step, self._rng)

    def weigh(self, reading: Any) -> None:
        scores = self._sensor.log_likelihoods(self.particles, reading)
        best = float(scores.max())
        weights = self.weights * np.exp(scores - best) + 1e-300
        if self._share < _SETTLED:
            weights = self._with_near_ties_levelled(weights)
        total = float(weights.sum())
        self.weights = weights / total
        if self._share > 0.5 or self._lost_odds > _KIDNAP_ODDS:
            surprise = self._sensor.log_likelihood_if_lost(reading) - best - math.log(total)
            self._lost_odds = min(max(self._lost_odds + surprise, _KIDNAP_ODDS), 30.0)
        self._estimate()
        if self.chance_of_being_lost > 0.9 and self._reseed_share is None:
            self.reseed(
                self._anywhere(self._count_while_lost, self._rng), min(self.chance_of_being_lost, 0.999)
            )
        elif self._is_depleted():
            shrunk = max(self._count, len(self.weights) // 3)
            self._resample(shrunk if self._share > _SETTLED else len(self.weights))
            if self._reseed_share:
                count = math.ceil(self._reseed_share * len(self.weights))
                kept = self._rng.permutation(len(self.weights))[count:]
                self.particles, self.weights = self.particles[kept], self.weights[kept]
                self._mix_in(self._anywhere(count, self._rng), 0.01 * self._reseed_share)

    def reseed(self, poses: Floats, weight: float) -> None:
        """Give these poses that share of the belief. The rest stays with what was believed."""
        self.reseedings += 1
        self._place_weights: Floats = np.ones(len(self.weights))
        self._resample(self._count)
        self._mix_in(poses, weight)
        self._lost_odds = _KIDNAP_ODDS
        self._estimate()

    def sample(self, count: int) -> Floats:
        """Poses drawn by weight."""
        return self.particles[self._draw(self.weights, count), :3]

    def _particles_at(self, poses: Floats) -> Floats:
        guesses = self._sensor.guesses(len(poses), self._rng)
        return np.hstack((self._motion.particles_at(poses, self._rng), guesses))

    def _draw(self, weights: Floats, count: int) -> Ints:
        """Low-variance sampling: one random offset, and then even steps."""
        totals = np.cumsum(weights)
        chosen: Ints = totals.searchsorted((self._rng.random() + np.arange(count)) * (totals[-1] / count))
        return np.minimum(chosen, len(totals) - 1)

    def _with_near_ties_levelled(self, weights: Floats) -> Floats:
        """A place that fits almost as well as the best loses nothing to it.

        Such small differences come from the luck of the particles, and would add up to false certainty.
        """
        bins = self._bins()
        before, after = np.bincount(bins, self.weights)[bins], np.bincount(bins, weights)[bins]
        fits = after / (before + 1e-300)
        levelled: Floats = weights * np.clip(fits[after.argmax()] / fits, 1 / _NEAR_TIE, _NEAR_TIE)
        return levelled

    def _is_depleted(self) -> bool:
        is_crowded = self._share > _SETTLED and len(self.weights) > self._count
        balanced = self.weights / np.sqrt(self._place_weights)
        return (
            is_crowded
            or bool(self._reseed_share)
            or balanced.sum() ** 2 / (balanced @ balanced) < 0.5 * len(balanced)
        )

    def _resample(self, count: int) -> None:
        """Unlikely places keep more than their share of particles, at less weight.

        Otherwise chance alone would soon wipe out one of two look-alike places.
        """
        handicaps = np.sqrt(self._place_weights)
        chosen = self._draw(self.weights / handicaps, count)
        self.particles = self.particles[chosen]
        self.weights = handicaps[chosen] / handicaps[chosen].sum()
        shift, turn = self._sensor.jitter
        strength = 1.0 if count > self._count else 0.15
        self.particles[:, :3] += self._rng.standard_normal((count, 3), dtype=np.float32) * (
            strength * np.array((shift, shift, turn))
        )
        stride = round(1 / _SECOND_THOUGHTS)
        guesses = self._sensor.guesses(len(self.particles[::stride]), self._rng)
        self.particles[::stride, self.particles.shape[1] - guesses.shape[1] :] = guesses

    def _mix_in(self, poses: Floats, weight: float) -> None:
        self.particles = np.vstack((self.particles, self._particles_at(poses)))
        kept = (1 - weight) * self.weights / self.weights.sum()
        self.weights = np.concatenate((kept, np.full(len(poses), weight / len(poses))))

    def _estimate(self) -> None:
        """The mean of the heaviest place, found by moving from the heaviest bin to its neighbours' mean."""
        x, y, theta = self.particles[:, :3].T
        bins = self._bins()
        bin_weights = np.bincount(bins, self.weights)
        self._place_weights = bin_weights[bins].astype(float, copy=False)
        near = bins == bin_weights.argmax()
        heading = float(theta[near.argmax()])
        turns = (theta - heading + math.pi) % math.tau - math.pi
        for _ in range(2):
            weights = self.weights * near
            centre_x, centre_y, turn = (weights @ column / weights.sum() for column in (x, y, turns))
            squares = (x - centre_x) ** 2 + (y - centre_y) ** 2
            near = (squares < self._sensor.spread**2) & (np.abs(turns - turn) < 0.5)
            if not near.any():
                near = bins == bin_weights.argmax()
        self._share = float(self.weights @ near)
        sigma = math.sqrt(float((self.weights * near) @ squares) / self._share)
        pose = Pose(float(centre_x), float(centre_y), heading + float(turn))
        self.estimate = Estimate(pose, min(self._share, 1.0) * (1 - self.chance_of_being_lost), sigma)

    def _bins(self) -> Ints:
        size = 2 * self._sensor.spread
        i, j, k = np.floor(self.particles[:, :3] * (1 / size, 1 / size, 6 / math.tau)).astype(np.intp).T
        i, j = i - i.min(), j - j.min()
        bins: Ints = ((i * (j.max() + 1) + j) * 6 + k % 6) % 1_000_003
        return bins
