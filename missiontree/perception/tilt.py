"""The slope of the ground, from an accelerometer that also feels the robot's own motion."""

import cmath
import math
from collections import deque
from collections.abc import Sequence
from functools import cache
from statistics import median
from typing import NamedTuple

import numpy as np

from missiontree.geometry.arrays import Complexes, Floats
from missiontree.perception.history import History
from missiontree.perception.odometry import WheelOdometry

_STEP = 0.05  # s; readings and positions are resampled this far apart
_LAGS = _STEP * np.arange(40)  # newest first
_NARROWEST, _WIDEST = 4, 10  # steps in half the window, by which the estimate also lags
_AVERAGINGS = (0, 2, 4, 6, 8, 10)  # steps over which an accelerometer may average
_JITTER_SPAN = 6  # steps; the ground's slope changes evenly over this long, and errors do not
_REVIEW_EVERY, _REVIEWS_KEPT = 0.5, 40  # s; a count
_FIRST_REVIEWS, _LATER_REVIEW_EVERY = 20, 1.5  # a count; s
_LEVELLING_TIME = 1.1  # s; a little more than CalibrateTilt takes, and too short to reach a hill in
_QUIET = 0.1  # m/s² of noise, up to which the narrowest window will do
_MARGIN_RAW, _MARGIN_CALIBRATED = math.radians(4.0), math.radians(0.8)


class Tilt(NamedTuple):
    """The ground's slope under the robot, in radians."""

    angle: float = 0.0
    uphill: float = 0.0  # bearing from straight ahead

    @property
    def pitch_sine(self) -> float:
        """Positive with the nose up."""
        return math.sin(self.angle) * math.cos(self.uphill)


class TiltEstimator:
    """Averages the felt force over a triangular window, and takes away the robot's own acceleration.

    That average of an acceleration is exactly the second difference of position, so coarse encoders are
    never differentiated tick by tick. Working in the odometry's frame keeps turning from smearing it.

    An accelerometer may average by itself, for a time that nobody tells. That time is taken to be the one
    which leaves the smoothest slope, and the window is widened to suit the noise that is then left.
    """

    def __init__(self, largest_offset: float = 0.0) -> None:
        """A first tilt under `largest_offset` is taken for the sensor's own error, on a level floor."""
        self._largest_offset = largest_offset
        self._first_tilts: list[complex] | None = [] if largest_offset else None  # None once that is settled
        self._started_at = math.inf
        self.is_calibrated = False  # by a leaf, and not by that guess
        self._to_body: list[list[float]] = np.eye(3).tolist()
        self._samples = History(3, _LAGS[-1])  # of the force felt
        self._roughness: deque[Floats] = deque(maxlen=_REVIEWS_KEPT)  # (m/s²)² for each averaging time
        self._reviewed_at = -math.inf
        self._averaging, self._half_window = 0, _NARROWEST  # steps
        self.margin = _MARGIN_RAW  # the tilt that a level robot could be mistaken to have
        self.latest = Tilt()  # as it was last worked out
        self._due: tuple[float, WheelOdometry] | None = None

    def calibrate(self, readings_at_rest: Sequence[Sequence[float]]) -> None:
        """Take these (x, y, z) readings as level, which covers both sensor offset and a crooked mount."""
        self._level(np.mean(readings_at_rest, axis=0))
        self._first_tilts, self.is_calibrated = None, True

    @property
    def is_levelling(self) -> bool:
        """Whether it is still finding out the offset by itself, which is best done standing still."""
        return self._first_tilts is not None

    @property
    def has_offset(self) -> bool:
        """Whether level ground may still read as a slight slope."""
        return bool(self._largest_offset) and self.margin == _MARGIN_RAW

    def _level(self, up: Floats) -> None:
        up /= np.linalg.norm(up)
        if up[2] <= 0.5:
            raise ValueError("the accelerometer is over 60 degrees from level; check its axes")
        x, y, z = up
        skew = np.array(((0, 0, -x), (0, 0, -y), (x, y, 0)))
        self._to_body = (np.eye(3) + skew + skew @ skew / (1 + z)).tolist()
        self._samples = History(3, _LAGS[-1])
        self.margin, self.latest, self._due = _MARGIN_CALIBRATED, Tilt(), None

    def update(self, time: float, reading: Sequence[float], odometry: WheelOdometry) -> None:
        """Take in a reading in m/s², once the odometry has had this tick's encoders."""
        if time > self._samples.time:
            ahead, left, up = reading
            x, y, z = [a * ahead + b * left + c * up for a, b, c in self._to_body]
            level = complex(x, y) * cmath.rect(1, odometry.pose_at(time - self._averaging * _STEP / 2).theta)
            self._samples.add(time, (level.real, level.imag, z))
        self._due = (time, odometry)
        if self._first_tilts is not None:
            self._guess_offset(self._first_tilts, time)

    @property
    def tilt(self) -> Tilt:
        """It is worked out only when asked for, which for most leaves is once a scan."""
        if self._due:
            self.latest, self._due = self._work_out(*self._due), None
        return self.latest

    def _work_out(self, time: float, odometry: WheelOdometry) -> Tilt:
        times, samples = min(time, odometry.time) - _LAGS, self._samples.rows
        forces = np.interp(times, samples[:, 0], samples[:, 1:3].view(complex)[:, 0])
        places = odometry.places_at(times)
        is_moving = places[0] != places[2 * _WIDEST + _AVERAGINGS[-1]]
        interval = _REVIEW_EVERY if len(self._roughness) < _FIRST_REVIEWS else _LATER_REVIEW_EVERY
        if is_moving and time - self._reviewed_at >= interval:
            self._reviewed_at = time
            self._review(forces, places)
        of_force, of_place = _weights(self._half_window if is_moving else _NARROWEST, self._averaging)
        felt = complex(of_force @ forces - of_place @ places) * cmath.rect(1, -odometry.pose.theta)
        upward = float(of_force @ np.interp(times, samples[:, 0], samples[:, 3]))
        return Tilt(math.atan2(abs(felt), upward), cmath.phase(felt))

    def _guess_offset(self, tilts: list[complex], time: float) -> None:
        self._started_at = min(self._started_at, time)
        tilts.append(cmath.rect(self.tilt.angle, self.tilt.uphill))
        offset, is_time_up = sum(tilts) / len(tilts), time - self._started_at >= _LEVELLING_TIME
        if abs(offset) < self._largest_offset:
            self.latest = Tilt(*cmath.polar(tilts[-1] - offset))
            if is_time_up:
                self._level(np.array((offset.real, offset.imag, 1.0)))
        if is_time_up:
            self._first_tilts = None

    def _review(self, forces: Complexes, places: Complexes) -> None:
        of_force, of_place = _jitter_weights()
        self._roughness.append((np.abs(of_force @ forces - of_place @ places) ** 2).mean(axis=1))
        roughness = np.array(self._roughness)
        best = int(roughness.sum(axis=0).argmin())
        noise = math.sqrt(median(roughness[:, best].tolist()))
        self._averaging = _AVERAGINGS[best]
        self._half_window = min(max(round(_NARROWEST * noise / _QUIET), _NARROWEST), _WIDEST)


@cache
def _weights(half_window: int, averaging: int) -> tuple[Floats, Floats]:
    """What the force and the position at each lag add to the slope. Both arguments are in steps."""
    lags = np.arange(len(_LAGS))
    of_force = np.maximum(half_window - np.abs(lags - half_window), 0) / half_window**2
    second_difference = np.zeros(len(_LAGS))
    second_difference[[0, half_window, 2 * half_window]] = np.array((1, -2, 1)) / (half_window * _STEP) ** 2
    of_place = np.convolve(second_difference, np.full(averaging + 1, 1 / (averaging + 1)))
    return of_force, of_place[: len(_LAGS)]


@cache
def _jitter_weights() -> tuple[Floats, Floats]:
    """For each averaging time and recent moment, how far the slope was from the mean of two either side."""

    def jitter(weights: Floats) -> Floats:
        bend = np.roll(weights, _JITTER_SPAN) - (weights + np.roll(weights, 2 * _JITTER_SPAN)) / 2
        return np.array([np.roll(bend, lag) for lag in range(0, round(_REVIEW_EVERY / _STEP), 2)])

    pairs = [_weights(_NARROWEST, averaging) for averaging in _AVERAGINGS]
    return jitter(pairs[0][0]), np.array([jitter(of_place) for _, of_place in pairs])
