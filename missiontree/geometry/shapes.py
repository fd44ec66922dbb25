import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from missiontree.geometry.arrays import Complexes, Floats, Ints, angles_of, as_complex, lengths
from missiontree.geometry.footprint import Footprint
from missiontree.geometry.pose import Pose
from missiontree.geometry.segments import segment_distances

_FEW_PAIRS = 1600  # of rays and shapes, which are quicker to try all than to choose from
_WHOLE_TURNS = math.tau * np.arange(-2, 3)[:, None]


class Hits(NamedTuple):
    """What each ray met first."""

    distances: Floats  # infinite for a miss
    facing: Floats  # cosine of the angle of incidence
    segments: Ints  # index of the segment, or -1 for a circle or a miss
    fractions: Floats  # how far along that segment


@dataclass(frozen=True, eq=False)
class Shapes:
    """Segments and circles, for rays and bodies to run into. They are numbered in that order."""

    starts: Floats
    ends: Floats
    centres: Floats
    radii: Floats

    @classmethod
    def of(cls, polylines: list[Floats], circles: list[tuple[float, float, float]]) -> "Shapes":
        """A polyline may also be a stack of them, with shape (count, points, 2)."""
        none = np.empty((0, 2))
        table = np.array(circles, dtype=float).reshape(-1, 3)
        starts = np.concatenate([none, *(line[..., :-1, :].reshape(-1, 2) for line in polylines)])
        ends = np.concatenate([none, *(line[..., 1:, :].reshape(-1, 2) for line in polylines)])
        return cls(starts, ends, table[:, :2], table[:, 2])

    def distances(self, points: Floats) -> Floats:
        """From each point to the nearest shape."""
        nearest: Floats = self._distances(points[..., None, :]).min(axis=-1, initial=np.inf)
        return nearest

    def near(self, point: Floats, reach: float) -> "tuple[Shapes, Ints]":
        """The shapes within reach of the point, and their numbers here."""
        numbers = np.flatnonzero(self._distances(point) <= reach)
        segments = numbers[numbers < len(self.starts)]
        circles = numbers[numbers >= len(self.starts)] - len(self.starts)
        return Shapes(
            self.starts[segments], self.ends[segments], self.centres[circles], self.radii[circles]
        ), numbers

    def gaps(self, footprint: Footprint, pose: Pose) -> tuple[Floats, Floats]:
        """The body's gap to every shape, and where each lies in the body's frame."""
        count = len(self.starts)
        local = pose.to_local(self._points)
        probes = footprint.segment_probes(local[:count], local[count : 2 * count])
        probe_gaps = footprint.gaps(probes)
        nearest = (probe_gaps.argmin(axis=0), np.arange(count))
        if not len(self.radii):
            return probe_gaps[nearest], probes[nearest]
        centres = local[2 * count :]
        gaps = np.concatenate((probe_gaps[nearest], footprint.gaps(centres) - self.radii))
        return gaps, np.concatenate((probes[nearest], centres))

    def cast(self, origins: Floats, directions: Floats) -> Hits:
        """Cast one ray from each origin along its unit direction.

        Where the origins lie close together, a shape is only tried against the rays within its angular span.
        """
        count = len(directions)
        hits = Hits(np.zeros(count) + math.inf, np.zeros(count), np.zeros(count, int) - 1, np.zeros(count))
        if count:
            fan = _Fan(as_complex(origins), as_complex(directions))
            with np.errstate(divide="ignore", invalid="ignore"):
                if len(self.starts):
                    self._cast_at_segments(fan, hits)
                if len(self.radii):
                    self._cast_at_circles(fan, hits)
        return hits

    @cached_property
    def _points(self) -> Floats:
        return np.concatenate((self.starts, self.ends, self.centres))

    @cached_property
    def _lines(self) -> tuple[Complexes, Complexes]:
        return as_complex(self.starts), as_complex(self.ends - self.starts)

    def _distances(self, points: Floats) -> Floats:
        to_segments = segment_distances(points, self.starts, self.ends)
        return np.concatenate((to_segments, lengths(points - self.centres) - self.radii), axis=-1)

    def _cast_at_segments(self, fan: "_Fan", hits: Hits) -> None:
        starts, alongs = self._lines
        if len(starts) * len(fan.origins) <= _FEW_PAIRS:
            rays, shapes = _every_pair(len(fan.origins), len(starts))
        else:
            first = starts - fan.centre
            turn = angles_of((first + alongs) * first.conj()) / 2
            nearest = np.abs(first + alongs * np.fmin(np.fmax(-(first / alongs).real, 0.0), 1.0))
            rays, shapes = fan.pairs(angles_of(first) + turn, np.abs(turn) + fan.margin(0.0, nearest))
        # In each ray's own frame, the ray is the positive real axis.
        unturn = fan.unturns[rays]
        start, along = (starts[shapes] - fan.origins[rays]) * unturn, alongs[shapes] * unturn
        fractions = -start.imag / along.imag
        distances = start.real + fractions * along.real
        # The slack stops a ray from slipping between two segments at their shared corner.
        won = _nearest_pairs(rays, distances, np.abs(fractions - 0.5) <= 0.5 + 1e-9, hits)
        rays, along = rays[won], along[won]
        hits.facing[rays] = np.abs(along.imag) / np.abs(along)
        hits.segments[rays], hits.fractions[rays] = shapes[won], fractions[won]

    def _cast_at_circles(self, fan: "_Fan", hits: Hits) -> None:
        centres = as_complex(self.centres)
        if len(centres) * len(fan.origins) <= _FEW_PAIRS:
            rays, shapes = _every_pair(len(fan.origins), len(centres))
        else:
            offsets = centres - fan.centre
            rays, shapes = fan.pairs(angles_of(offsets), fan.margin(self.radii, np.abs(offsets)))
        centre, radii = (centres[shapes] - fan.origins[rays]) * fan.unturns[rays], self.radii[shapes]
        half_chords = np.sqrt(radii**2 - centre.imag**2)
        won = _nearest_pairs(rays, centre.real - half_chords, half_chords > 0, hits)
        hits.facing[rays[won]], hits.segments[rays[won]] = half_chords[won] / radii[won], -1


class _Fan:
    """Rays sorted by direction, so that those within any span are one run."""

    def __init__(self, origins: Complexes, directions: Complexes) -> None:
        self.origins, self.unturns = origins, directions.conj()
        self.centre = origins[len(origins) // 2]
        self._directions = directions

    def margin(self, radii: Floats | float, distances: Floats) -> Floats:
        """Half the angle that a disc covers, as seen from any of the origins. It is pi from inside."""
        spread = float(np.abs(self.origins - self.centre).max()) + 1e-9
        return np.fmin(np.arcsin((radii + spread) / distances), math.pi)

    def pairs(self, middles: Floats, half_spans: Floats) -> tuple[Ints, Ints]:
        angles = angles_of(self._directions)
        order = angles.argsort(kind="stable")
        ordered = (angles[order] + _WHOLE_TURNS).ravel()
        first = ordered.searchsorted(middles - half_spans)
        counts = np.minimum(ordered.searchsorted(middles + half_spans) - first, len(order))
        shapes = np.arange(len(counts)).repeat(counts)
        return order.take(
            (first + counts - counts.cumsum())[shapes] + np.arange(len(shapes)), mode="wrap"
        ), shapes


@lru_cache(maxsize=64)
def _every_pair(rays: int, shapes: int) -> tuple[Ints, Ints]:
    return np.divmod(np.arange(rays * shapes), shapes)


def _nearest_pairs(rays: Ints, distances: Floats, valid: NDArray[np.bool_], hits: Hits) -> Ints:
    struck = (valid & (distances > 0)).nonzero()[0]
    rays, distances = rays[struck], distances[struck]
    np.minimum.at(hits.distances, rays, distances)
    nearest: Ints = struck[distances == hits.distances[rays]]
    return nearest
