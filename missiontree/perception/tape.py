"""A line of tape under one light sensor: how its light differs from the floor's, and where its edge runs."""

import math

import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import lengths

LEAST_CONTRAST = 10.0  # percent
_BLACK_ON_WHITE = (6.0, 65.0)  # percent
_PLAIN_CHANGE = 6.0  # percent
_LIKE_LIGHT = 0.2  # of the contrast, within which two readings are of the same surface
_CRUMB_SPACING, _MOST_CRUMBS = 0.01, 10_000  # m; a count
_SAME_TAPE = (0.035, 0.07)  # m from a new crumb, and from an old one
_DRIFT = 0.03  # m more for each metre since

# How far the middle of a round spot of light is outside an edge, for each share of it that is on the tape.
_SPOT_RADIUS = 0.0075  # m; an EV3 colour sensor's, at its usual height
_ACROSS = np.linspace(1, -1, 41)
_SHARES = (np.arccos(_ACROSS) - _ACROSS * np.sqrt(1 - _ACROSS**2)) / math.pi
SATURATED = 0.08  # with less than this share on one side, only that side is known

_READING_SIGMA = 0.0012  # m, mostly from not knowing just when a reading was taken
_WANDER = np.diag((0.004**2, 0.5**2, 22.0**2))  # the edge's offset, heading and curvature, over a metre
_FIRST_DOUBT = np.diag((0.003**2, 0.3**2, 2.5**2))
_BEYOND = 1.4  # times as far off as the least that a saturated reading allows
_TIGHTEST_BEND = 8.0  # 1/m


class KnownTape:
    """What the line-following leaves have learnt: the light on and off the tape, and where it has run."""

    def __init__(self) -> None:
        self.levels: tuple[float, float] | None = None  # percent on the tape, and on the floor
        self.trail: Floats = np.empty((0, 2))

    def calibrate(self, percents: list[float], outermost: tuple[float, float]) -> bool:
        """From a sweep across the tape, and the readings at its two ends. False if all look alike."""
        readings = np.array(percents)
        darkest, brightest = readings.min(), readings.max()
        alike = _LIKE_LIGHT * (brightest - darkest)
        dark = float(np.median(readings[readings <= darkest + alike / 2]))
        bright = float(np.median(readings[readings >= brightest - alike]))
        if bright - dark < LEAST_CONTRAST:
            return False
        self.levels = (bright, dark) if max(outermost) < dark + alike else (dark, bright)
        return True

    def share(self, percent: float) -> float:
        """How much of the sensor's spot is on the tape. Until it is calibrated, black on white is assumed."""
        tape, floor = self.levels or _BLACK_ON_WHITE
        return (percent - floor) / (tape - floor)

    def shows_tape(self, percent: float) -> bool:
        """Whether more of it is in the sensor's spot than noise could account for."""
        tape, floor = self.levels or _BLACK_ON_WHITE
        return self.share(percent) > min(_PLAIN_CHANGE / abs(tape - floor), 0.5)

    def add_crumb(self, point: Floats) -> None:
        if not len(self.trail) or math.dist(self.trail[-1], point) > _CRUMB_SPACING:
            self.trail = np.vstack((self.trail[-_MOST_CRUMBS:], point))

    def was_followed(self, point: Floats) -> bool:
        since = _CRUMB_SPACING * np.arange(len(self.trail))[::-1]
        return bool(
            (lengths(self.trail - point) < np.minimum(_SAME_TAPE[0] + _DRIFT * since, _SAME_TAPE[1])).any()
        )

    def __repr__(self) -> str:
        return "Tape({:.0f} % on a floor of {:.0f} %)".format(*self.levels) if self.levels else "Tape()"


class EdgeTracker:
    """A Kalman filter for an edge's place, heading and curvature.

    Each reading counts where the sensor was when it was taken, so a slow link does not make the robot weave.
    `side` is 1 for the tape's left edge, and -1 for its right.
    """

    def __init__(self, edge: Pose, side: int) -> None:
        self.edge = edge
        self.curvature = 0.0
        self._side = side
        self._doubt = _FIRST_DOUBT.copy()

    def abreast_of(self, point: Floats) -> Pose:
        """The edge where it is expected to pass this point."""
        ahead = max(float(self.edge.to_local(point)[0]), 0.0)
        return self.edge.advanced(ahead, ahead * self.curvature)

    def see(self, sensor: Floats, share: float) -> None:
        earlier, self.edge = self.edge, self.abreast_of(sensor)
        step = earlier.distance_to(self.edge)
        onward = np.array(((1, step, step**2 / 2), (0, 1, step), (0, 0, 1)))
        self._doubt = onward @ self._doubt @ onward.T + step * _WANDER

        bounded = min(max(share, SATURATED), 1 - SATURATED)
        outside = _SPOT_RADIUS * float(np.interp(bounded, _SHARES, _ACROSS))
        expected = self._side * float(self.edge.to_local(sensor)[1])
        if bounded != share and expected / outside > 1:
            return  # it was expected to be that far off the edge, or farther
        if bounded != share:
            outside *= _BEYOND
        gains = self._doubt[0] / (self._doubt[0, 0] + _READING_SIGMA**2)
        shift, turn, bend = (gains * self._side * (expected - outside)).tolist()
        self.edge = self.edge.compose(Pose(0.0, shift, turn))
        self.curvature = max(-_TIGHTEST_BEND, min(self.curvature + bend, _TIGHTEST_BEND))
        self._doubt = self._doubt - np.outer(gains, self._doubt[0])
