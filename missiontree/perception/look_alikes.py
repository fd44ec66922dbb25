"""Other places on a map that the readings so far would fit as well as the one that is believed.

Particles alone cannot keep such places tied: the luck of resampling soon favours one. Here each look-alike is
only a frame that carries the believed particles over to it, so both are judged by the very same particles.
Where the map is truly symmetric they stay exactly tied, however long the robot drives.
"""

from collections import deque
from typing import Any

import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import as_complex, as_points
from missiontree.perception.sensor_model import SensorModel, is_elsewhere

_READINGS_KEPT = 48  # older ones are placed too poorly by the odometry
_PARTICLES_FOR_THE_PAST = 8
_MOST_EVIDENCE = 3.0  # log odds from one reading, since any one may be a stray
_FADING = 0.05  # log odds a reading; small misfits between near twins must not add up to a verdict
_RULED_OUT, _OVERTAKEN = -9.0, 3.0  # log odds
_MOST_PLACES = 24


class LookAlikes:
    def __init__(self, sensor: SensorModel, rng: np.random.Generator) -> None:
        self._sensor, self._rng = sensor, rng
        self._readings: deque[tuple[Pose, Any]] = deque(maxlen=_READINGS_KEPT)  # with the odometry's pose
        self.frames: Floats = np.empty((0, 3))
        self.log_odds: Floats = np.empty(0)  # of each against the believed place

    @property
    def chances(self) -> Floats:
        """Of the believed place, and then of each look-alike."""
        odds = np.exp(np.concatenate(((0.0,), self.log_odds)))
        chances: Floats = odds / odds.sum()
        return chances

    def remember(self, odometry: Pose, reading: Any) -> None:
        self._readings.append((odometry, reading))

    def clear(self, *, readings_too: bool = False) -> None:
        self.frames, self.log_odds = np.empty((0, 3)), np.empty(0)
        if readings_too:
            self._readings.clear()

    def audit(self, believed: Pose, sample: Floats, candidates: Floats) -> None:
        """Keep the candidate poses that the remembered readings do not rule out."""
        now, latest = self._readings[-1]
        self.frames, self.log_odds = carried(candidates, believed.inverse()), np.zeros(len(candidates))
        for _ in range(3):  # a candidate may be some way off the best fit
            self._align(believed, latest)
        for odometry, reading in reversed(self._readings):
            if len(self.frames):
                self._judge(
                    carried(sample[:_PARTICLES_FOR_THE_PAST], now.inverse().compose(odometry)), reading
                )
        order = np.argsort(-self.log_odds.round(9), kind="stable")
        places = self._places(believed)[order]
        is_repeat = np.tril(~is_elsewhere(places[:, None], places, self._sensor.spread), -1).any(axis=1)
        kept = order[~is_repeat & is_elsewhere(places, np.array(believed), self._sensor.spread)][
            :_MOST_PLACES
        ]
        self.frames, self.log_odds = self.frames[kept], self.log_odds[kept]

    def weigh(self, believed: Pose, sample: Floats, reading: Any) -> None:
        self._align(believed, reading)
        places = self._places(believed)
        # One may have slid onto the believed place.
        kept = is_elsewhere(places, np.array(believed), self._sensor.spread)
        self.frames, self.log_odds = self.frames[kept], self.log_odds[kept]
        self._judge(sample, reading)

    def overtake(self) -> Pose | None:
        """If a look-alike is now clearly likelier, swap it with the believed place, and give its frame."""
        if self.log_odds.max(initial=0.0) < _OVERTAKEN:
            return None
        best = int(self.log_odds.argmax())
        frame, lead = Pose(*self.frames[best].tolist()), float(self.log_odds[best])
        self.frames[best], self.log_odds[best] = 0.0, 0.0
        self.frames, self.log_odds = carried(self.frames, frame.inverse()), self.log_odds - lead
        return frame

    def _places(self, believed: Pose) -> Floats:
        return transformed(self.frames, believed.as_row())[:, 0]

    def _align(self, believed: Pose, reading: Any) -> None:
        poses = np.vstack((believed, self._places(believed)))
        fitted = self._sensor.polish(poses, reading, self._rng)
        self.frames = carried(fitted[1:], Pose(*fitted[0].tolist()).inverse())

    def _judge(self, sample: Floats, reading: Any) -> None:
        poses = transformed(np.vstack((np.zeros(3), self.frames)), sample)
        scores = self._sensor.log_likelihoods(poses.reshape(-1, sample.shape[1]), reading)
        fits = np.logaddexp.reduce(scores.reshape(len(poses), -1), axis=1)
        gains = fits[1:] - fits[0]
        evidence = np.sign(gains) * np.clip(np.abs(gains) - self._sensor.tie, 0, _MOST_EVIDENCE)
        log_odds = self.log_odds - np.clip(self.log_odds, -_FADING, _FADING) + evidence
        self.frames, self.log_odds = self.frames[log_odds > _RULED_OUT], log_odds[log_odds > _RULED_OUT]


def transformed(frames: Floats, particles: Floats) -> Floats:
    """Each particle in each frame, with shape (frames, particles, columns)."""
    moved = np.repeat(particles[None], len(frames), axis=0)
    turns = frames[:, 2, None]
    moved[..., :2] = as_points(as_complex(particles[:, :2]) * np.exp(1j * turns)) + frames[:, None, :2]
    moved[..., 2] += turns
    return moved


def carried(particles: Floats, step: Pose) -> Floats:
    """Each particle after a step in its own frame."""
    moved = particles.copy()
    moved[:, :2] += as_points(complex(step.x, step.y) * np.exp(1j * particles[:, 2]))
    moved[:, 2] += step.theta
    return moved
