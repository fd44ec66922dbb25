"""What an ultrasonic sensor would read at each pose: the cone, and the slanted walls that fool it."""

import math

import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import as_complex, as_points
from missiontree.geometry.segments import segment_distances
from missiontree.geometry.shapes import Shapes

_SIGMA = 0.025  # m; the sensor's 2 cm, and the map's own error
_POINTING = math.radians(3)
_SURPRISE = 0.03  # per metre; the chance of a reading that nothing explains
BUILD_DOUBT = ((0.62, 0.62), (1.4, 1.05))  # least and most factors on the described cone and incidence limit
_AS_DESCRIBED = 0.25  # share of the guesses that take the description's word
_HEARD, _HEARD_AT_THE_LIMIT = 0.95, 0.6  # chances of a true echo, and of one at the limit of incidence
_TOO_LONG = 2.2  # a pulse that glances off comes back, if at all, from up to this many times as far
_SILENT, _SILENT_FROM_AFAR = 0.5, 0.95  # chances that it does not; where its detour would be out of range
_DETOURED, _GRAZED = 0.4, 0.1  # chances that it comes back late, or from the nearest surface after all
_USUAL_DETOUR = 1.5
_BLUR = 0.05  # m on the ends of the span of late echoes
_FAR = 9.0  # m; stands for no surface at all
# What a sensor in an unknown place tends to read: silence, else short ranges more often than long ones.
_SILENCE_IF_LOST, _DENSITY_IF_LOST, _RANGE_IF_LOST = 0.15, 1.8, 0.55  # a chance; per metre; m
_HIDDEN_BY, _JUST_INSIDE = 0.02, 0.1  # m nearer that another wall must be; of the way across the visible part
_ANCHORS, _MOST_WALLS = 3, 60  # nearby walls that are matched to others; the longest others
_LIKE_LENGTHS = 0.3  # m; walls this long may be the same wall, seen only in part
_PAIRS_PER_PASS = 20_000


class SonarModel:
    """A reading is (bearing, range), with NaN for no echo.

    Nobody knows a sensor's true cone, or how slanted a wall it still hears. A row of poses may end in its own
    guess at those two angles, so that a particle filter learns them along with the pose.
    """

    spread = 0.12
    jitter = (0.008, 0.04)
    tie = 0.9

    def __init__(
        self, shapes: Shapes, half_cone: float, max_incidence: float, max_range: float, mount: complex = 0j
    ) -> None:
        """`mount` is the sensor's place on the body."""
        self._mount = mount
        # A round obstacle faces every way, as does one with twelve sides.
        rim = shapes.centres[:, None] + shapes.radii[:, None, None] * as_points(
            np.exp(1j * np.linspace(0, math.tau, 13))
        )
        self._shapes = Shapes.of([np.stack((shapes.starts, shapes.ends), axis=1), rim], [])
        self._described, self._max_range = np.array((half_cone, max_incidence)), max_range

    def guesses(self, count: int, rng: np.random.Generator) -> Floats:
        factors: Floats = np.where(
            rng.random((count, 1)) < _AS_DESCRIBED, 1.0, rng.uniform(*BUILD_DOUBT, (count, 2))
        )
        guesses: Floats = factors * self._described
        return guesses

    def polish(self, poses: Floats, reading: tuple[float, float], rng: np.random.Generator) -> Floats:
        return poses  # one range pins down too little

    def places_like(self, pose: Pose) -> Floats:
        """The poses that stand by the end of some other wall as this one does by a wall that is near it."""
        starts, ends = self._shapes.starts, self._shapes.ends
        firsts = as_complex(np.concatenate((starts, ends)))
        alongs = as_complex(np.concatenate((ends - starts, starts - ends)))
        spans = np.abs(alongs)
        distances = np.tile(segment_distances(pose.position, starts, ends), 2)
        anchors = np.argsort((distances / np.clip(spans, 1e-9, _LIKE_LENGTHS)).round(9), kind="stable")[
            : 2 * _ANCHORS
        ]
        others = np.argsort(-spans.round(9), kind="stable")[: 2 * _MOST_WALLS]
        turns = np.angle(alongs[others, None] * alongs[anchors].conj())
        places = firsts[others, None] + (complex(pose.x, pose.y) - firsts[anchors]) * np.exp(1j * turns)
        poses = np.column_stack((as_points(places.reshape(-1)), pose.theta + turns.reshape(-1)))
        # A true look-alike is matched by many walls, and need be tried only once.
        return poses[np.unique(poses.round(2), axis=0, return_index=True)[1]]

    def expect(self, poses: Floats, bearing: float | Floats) -> tuple[Floats, Floats, Floats]:
        """The true echo's range or infinity, its angle of incidence, and the range of the nearest surface."""
        if self._mount:
            places = poses[:, :2] + as_points(self._mount * np.exp(1j * poses[:, 2]))
            poses = np.hstack((places, poses[:, 2:]))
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
        is_heard = np.where(echoes < self._max_range, np.where(is_marginal, _HEARD_AT_THE_LIMIT, _HEARD), 0.0)
        if math.isnan(distance):
            is_far = nearest > self._max_range / _USUAL_DETOUR
            silence: Floats = np.log((1 - is_heard) * np.where(is_far, _SILENT_FROM_AFAR, _SILENT))
            return silence
        echoes, nearest = np.minimum(echoes, _FAR), np.minimum(nearest, _FAR)
        true_echo = _normal(distance - echoes, np.hypot(_SIGMA, echoes * np.tan(incidences) * _POINTING))
        latest = _TOO_LONG * nearest + _BLUR
        too_long = (distance > nearest) * (distance < latest) / (latest - nearest)
        astray = _DETOURED * too_long + _GRAZED * _normal(distance - nearest, 2 * _SIGMA)
        likelihoods: Floats = np.log(is_heard * true_echo + (1 - is_heard) * astray + _SURPRISE)
        return likelihoods

    def log_likelihood_if_lost(self, reading: tuple[float, float]) -> float:
        if math.isnan(reading[1]):
            return math.log(_SILENCE_IF_LOST)
        return math.log(_DENSITY_IF_LOST * math.exp(-reading[1] / _RANGE_IF_LOST) + _SURPRISE)

    def _builds(self, poses: Floats) -> Floats:
        """Each pose's half cone and incidence limit."""
        return poses[:, -2:] if poses.shape[1] > 3 else np.tile(self._described, (len(poses), 1))

    def _expect(self, shapes: Shapes, poses: Floats, aims: Floats) -> Floats:
        """Angles are measured at the sensor, from the perpendicular to each wall's line."""
        half_cones, limits = np.ascontiguousarray(self._builds(poses).T)
        starts, alongs = as_complex(shapes.starts)[:, None], as_complex(shapes.ends - shapes.starts)[:, None]
        units = alongs / (np.abs(alongs) + 1e-12)
        # A row for each wall, since numpy is quick along the long axis.
        local = (starts - as_complex(poses[:, :2])) * units.conj()
        across, first = np.abs(local.imag) + 1e-6, local.real
        aim = np.exp(1j * aims) * units.conj()
        axis = np.arctan2(aim.real, aim.imag * np.sign(local.imag))
        low = np.maximum(np.arctan(first / across), axis - half_cones)
        high = np.minimum(np.arctan((first + np.abs(alongs)) / across), axis + half_cones)
        angles = np.minimum(np.maximum(low, 0), high)
        in_cone, ranges = (low <= high).reshape(-1).nonzero()[0], np.full(angles.shape, np.inf)
        ranges.put(in_cone, across.take(in_cone) / np.cos(angles.take(in_cone)))
        nearest = ranges.min(axis=0)
        ranges = np.where(np.abs(angles) > limits + _POINTING / 2, np.inf, ranges)
        chosen = (ranges.argmin(axis=0), np.arange(len(poses)))
        echoes = ranges[chosen]
        incidences = np.minimum(np.abs(angles[chosen]), limits)
        # A nearer, slanted wall may hide the one that would echo. The ray goes just inside the visible part.
        doubtful = np.flatnonzero(np.isfinite(echoes) & (echoes > nearest + _HIDDEN_BY / 2))
        pair = (chosen[0][doubtful], doubtful)
        inside = (1 - _JUST_INSIDE) * angles[pair] + _JUST_INSIDE * (low[pair] + high[pair]) / 2
        directions = (np.sin(inside) + 1j * np.cos(inside) * np.sign(local.imag[pair])) * units[pair[0], 0]
        blocked = (
            shapes.cast(poses[doubtful, :2], as_points(directions)).distances < echoes[doubtful] - _HIDDEN_BY
        )
        echoes[doubtful[blocked]] = np.inf
        return np.stack((echoes, incidences, nearest))


def _normal(errors: Floats, sigma: Floats | float) -> Floats:
    density: Floats = np.exp(-0.5 * (errors / sigma) ** 2) / (sigma * math.sqrt(math.tau))
    return density
