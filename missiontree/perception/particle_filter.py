"""Monte Carlo localization: move the particles, weigh them by a reading, resample."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from missiontree.geometry import Floats, Ints, Pose
from missiontree.perception.free_space import FreeSpace
from missiontree.perception.look_alikes import LookAlikes, transformed
from missiontree.perception.motion_model import OdometryMotion
from missiontree.perception.sensor_model import SAME_HEADING, SensorModel

_KIDNAP_ODDS = math.log(0.01)  # before any reading, of being somewhere else entirely
_MOST_LOST_ODDS = 30.0  # as a logarithm, so that it can recover
_LOST, _MOST_RESEEDED = 0.9, 0.999  # the chance at which it seeds all over; the most weight that seeds get
_ROUTINE_SEED_WEIGHT = 0.01  # of their share of the particles
_NEAR_TIE = 1.4  # ratio of likelihoods
# Shares of the weight in one place: it leads; it is checked for look-alikes; the crowd thins out.
_LEADING, _CHECKED, _SETTLED = 0.5, 0.85, 0.99
_THINNING = 3  # a settled crowd shrinks by this factor at each resampling
_DEPLETED = 0.5  # share of the particles that still count, below which it resamples
_TRACKING_JITTER = 0.15  # of the sensor's, once the crowd has thinned
_SECOND_THOUGHTS = 12  # one particle in so many guesses again at the sensor's build, at a resampling
_PAIRED_PARTICLES = 32  # by which look-alikes are judged
_WORTH_A_MENTION = 0.02  # a look-alike's chance
_HEADING_BINS = 6
_TINY = 1e-300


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
        anywhere: FreeSpace,
        rng: np.random.Generator,
        *,
        count: int = 1000,
        count_while_lost: int = 20_000,
        reseed_share: float | None = None,
        places_like: Callable[[Pose], Floats] | None = None,
    ) -> None:
        """A `reseed_share` is seeded at random after every reading, and then no more when lost.

        `places_like` gives poses that might be taken for the believed one. They must be ruled out.
        """
        self._motion, self._sensor, self._anywhere, self._rng = motion, sensor, anywhere, rng
        self.count, self._count_while_lost = count, max(count, count_while_lost)
        self._reseed_share = reseed_share
        self._places_like = places_like
        self._twins = LookAlikes(sensor, rng)
        self._odometry = Pose()
        self.reseedings = 0
        self.start_at(Pose())

    def start_at(self, pose: Pose, sigma: float = 0.0, heading_sigma: float = 0.0) -> None:
        self._start_among(self._rng.normal(pose, (sigma, sigma, heading_sigma), (self.count, 3)))
        self._is_checked = True  # it was told, so no other place is in question

    def start_anywhere(self) -> None:
        self._start_among(self._anywhere(self._count_while_lost, self._rng))

    @property
    def chance_of_being_lost(self) -> float:
        return 1 / (1 + math.exp(-self._lost_odds))

    @property
    def look_alikes(self) -> int:
        """About how many other places the readings would also fit."""
        if not len(self._twins.frames):
            return round(1 / self._share) - 1 if self._share > _WORTH_A_MENTION else 0
        return int(np.count_nonzero(self._twins.chances[1:] > _WORTH_A_MENTION))

    def move(self, step: Pose) -> None:
        self._odometry = self._odometry.compose(step)
        self._motion(self.particles, step, self._rng)

    def weigh(self, reading: Any, scores: Floats | None = None) -> None:
        """`scores` are the particles' log likelihoods, if those have been worked out already."""
        self._twins.remember(self._odometry, reading)
        if self._weigh_look_alikes(reading):
            scores = None
        fit = self._reweigh(
            self._sensor.log_likelihoods(self.particles, reading) if scores is None else scores
        )
        self._weigh_being_lost(reading, fit)
        self._estimate()
        self._check_for_look_alikes()
        self._renew()

    def reseed(self, poses: Floats, weight: float) -> None:
        """Give these poses that share of the belief. The rest stays with what was believed."""
        self.reseedings += 1
        self._place_weights: Floats = np.ones(len(self.weights))
        self._resample(self.count)
        self._mix_in(poses, weight)
        self._start_afresh()

    def sample(self, count: int) -> Floats:
        """Poses drawn by their chances, look-alike places included."""
        poses = self._drawn(count)[:, :3]
        if not len(self._twins.frames):
            return poses
        places = self._rng.permutation(self._draw(self._twins.chances, count))
        frames = np.vstack((np.zeros(3), self._twins.frames))
        spread: Floats = transformed(frames, poses)[places, np.arange(count)]
        return spread

    def _start_among(self, poses: Floats) -> None:
        self.particles = self._particles_at(poses)
        self.weights: Floats = np.full(len(poses), 1 / len(poses))
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._lost_odds, self._is_checked = _KIDNAP_ODDS, False
        self._twins.clear(readings_too=True)
        self._estimate()

    def _weigh_look_alikes(self, reading: Any) -> bool:
        """Returns whether the particles have moved to one of them."""
        if not len(self._twins.frames):
            return False
        sample = self._drawn(_PAIRED_PARTICLES)
        self._twins.weigh(self._mean_of(sample), sample, reading)
        return self._move_to_the_likeliest()

    def _reweigh(self, scores: Floats) -> float:
        """Returns the log likelihood of the reading, given the belief."""
        best = float(scores.max())
        weights = self.weights * np.exp(scores - best) + _TINY
        if self._share < _SETTLED:
            weights = self._with_near_ties_levelled(weights)
        total = float(weights.sum())
        self.weights = weights / total
        return best + math.log(total)

    def _weigh_being_lost(self, reading: Any, fit: float) -> None:
        if self._share > _LEADING or self._lost_odds > _KIDNAP_ODDS:
            surprise = self._sensor.log_likelihood_if_lost(reading) - fit
            self._lost_odds = min(max(self._lost_odds + surprise, _KIDNAP_ODDS), _MOST_LOST_ODDS)

    def _check_for_look_alikes(self) -> None:
        if self._share < _LEADING:
            self._is_checked = False
            self._twins.clear()
        elif self._share > _CHECKED and not self._is_checked and self._places_like:
            self._is_checked, believed = True, self.estimate.pose
            candidates = self._places_like(believed)
            sample = self._rng.permutation(self._drawn(_PAIRED_PARTICLES))
            self._twins.audit(believed, sample, candidates[self._anywhere.is_near(candidates[:, :2])])
            self._move_to_the_likeliest()
            self._estimate()

    def _renew(self) -> None:
        if self.chance_of_being_lost > _LOST and self._reseed_share is None:
            seeds = self._anywhere(self._count_while_lost, self._rng)
            self.reseed(seeds, min(self.chance_of_being_lost, _MOST_RESEEDED))
        elif self._is_depleted():
            shrunk = max(self.count, len(self.weights) // _THINNING)
            self._resample(shrunk if self._share > _SETTLED else len(self.weights))
            if self._reseed_share:
                count = math.ceil(self._reseed_share * len(self.weights))
                kept = self._rng.permutation(len(self.weights))[count:]
                self.particles, self.weights = self.particles[kept], self.weights[kept]
                self._mix_in(self._anywhere(count, self._rng), _ROUTINE_SEED_WEIGHT * self._reseed_share)

    def _move_to_the_likeliest(self) -> bool:
        if frame := self._twins.overtake():
            self.particles = transformed(frame.as_row(), self.particles)[0]
        return frame is not None

    def _mean_of(self, sample: Floats) -> Pose:
        """Of the particles in the believed place. A median, since a few may be strays from elsewhere."""
        turns = (sample[:, 2] - self.estimate.pose.theta + math.pi) % math.tau - math.pi
        x, y = np.median(sample[:, :2], axis=0).tolist()
        return Pose(x, y, self.estimate.pose.theta + float(np.median(turns)))

    def _particles_at(self, poses: Floats) -> Floats:
        guesses = self._sensor.guesses(len(poses), self._rng)
        return np.hstack((self._motion.particles_at(poses, self._rng), guesses))

    def _drawn(self, count: int) -> Floats:
        return self.particles[self._draw(self.weights, count)]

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
        fits = after / (before + _TINY)
        levelled: Floats = weights * np.clip(fits[after.argmax()] / fits, 1 / _NEAR_TIE, _NEAR_TIE)
        return levelled

    def _is_depleted(self) -> bool:
        is_crowded = self._share > _SETTLED and len(self.weights) > self.count
        balanced = self.weights / np.sqrt(self._place_weights)
        return (
            is_crowded
            or bool(self._reseed_share)
            or balanced.sum() ** 2 / (balanced @ balanced) < _DEPLETED * len(balanced)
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
        strength = 1.0 if count > self.count else _TRACKING_JITTER
        self.particles[:, :3] += self._rng.standard_normal((count, 3), dtype=np.float32) * (
            strength * np.array((shift, shift, turn))
        )
        guesses = self._sensor.guesses(len(self.particles[::_SECOND_THOUGHTS]), self._rng)
        self.particles[::_SECOND_THOUGHTS, self.particles.shape[1] - guesses.shape[1] :] = guesses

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
            near = (squares < self._sensor.spread**2) & (np.abs(turns - turn) < SAME_HEADING)
            if not near.any():
                near = bins == bin_weights.argmax()
        self._share = float(self.weights @ near)
        sigma = math.sqrt(float((self.weights * near) @ squares) / self._share)
        pose = Pose(float(centre_x), float(centre_y), heading + float(turn))
        confidence = min(self._share, 1.0) * (1 - self.chance_of_being_lost)
        if len(self._twins.frames):
            confidence *= float(self._twins.chances[0])
        self.estimate = Estimate(pose, confidence, sigma)

    def _bins(self) -> Ints:
        size = 2 * self._sensor.spread
        scales = np.array((1 / size, 1 / size, _HEADING_BINS / math.tau))[:, None]
        i, j, k = np.floor(np.ascontiguousarray(self.particles[:, :3].T) * scales).astype(np.intp)
        i, j = i - i.min(), j - j.min()
        bins: Ints = ((i * (j.max() + 1) + j) * _HEADING_BINS + k % _HEADING_BINS) % 1_000_003
        return bins
