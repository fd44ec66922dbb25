from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from missiontree.geometry.arrays import Floats, Ints, cross, dot, lengths
from missiontree.geometry.footprint import Footprint
from missiontree.geometry.pose import Pose
from missiontree.geometry.segments import segment_distances

_SHAPES_PER_PASS = 2048  # bounds the size of the rays-by-shapes arrays


class Hits(NamedTuple):
    """What each ray met first."""

    distances: Floats  # infinite for a miss
    facing: Floats  # cosine of the angle of incidence
    segments: Ints  # index of the segment, or -1 for a circle or a miss
    fractions: Floats  # how far along that segment


@dataclass(frozen=True, eq=False)
class Shapes:
    """Segments and circles, for rays and bodies to run into."""

    starts: Floats
    ends: Floats
    centres: Floats
    radii: Floats

    @classmethod
    def of(cls, polylines: list[Floats], circles: list[tuple[float, float, float]]) -> "Shapes":
        none = np.empty((0, 2))
        table = np.array(circles, dtype=float).reshape(-1, 3)
        starts = np.concatenate([none, *(line[:-1] for line in polylines)])
        ends = np.concatenate([none, *(line[1:] for line in polylines)])
        return cls(starts, ends, table[:, :2], table[:, 2])

    def distances(self, points: Floats) -> Floats:
        """From each point to the nearest shape."""
        points = points[..., None, :]
        to_segments = segment_distances(points, self.starts, self.ends).min(axis=-1, initial=np.inf)
        to_circles = (lengths(points - self.centres) - self.radii).min(axis=-1, initial=np.inf)
        nearest: Floats = np.minimum(to_segments, to_circles)
        return nearest

    def gaps(self, footprint: Footprint, pose: Pose) -> tuple[Floats, Floats]:
        """The body's gap to every segment and then every circle, and where each lies in the body's frame."""
        probes = footprint.segment_probes(pose.to_local(self.starts), pose.to_local(self.ends))
        probe_gaps = footprint.gaps(probes)
        nearest = (probe_gaps.argmin(axis=0), np.arange(len(self.starts)))
        centres = pose.to_local(self.centres)
        gaps = np.concatenate((probe_gaps[nearest], footprint.gaps(centres) - self.radii))
        return gaps, np.concatenate((probes[nearest], centres))

    def cast(self, origins: Floats, directions: Floats) -> Hits:
        """Cast one ray from each origin along its unit direction."""
        count = len(directions)
        hits = Hits(np.full(count, np.inf), np.zeros(count), np.full(count, -1), np.zeros(count))
        for first in range(0, len(self.starts), _SHAPES_PER_PASS):
            self._cast_at_segments(origins, directions, first, hits)
        for first in range(0, len(self.radii), _SHAPES_PER_PASS):
            self._cast_at_circles(origins, directions, first, hits)
        return hits

    def _cast_at_segments(self, origins: Floats, directions: Floats, first: int, hits: Hits) -> None:
        starts = self.starts[first : first + _SHAPES_PER_PASS]
        along = self.ends[first : first + _SHAPES_PER_PASS] - starts
        normals = directions[:, ::-1] * (-1, 1)
        slant = normals @ along.T
        with np.errstate(divide="ignore", invalid="ignore"):
            distances = (cross(starts, along) - (origins[:, ::-1] * (-1, 1)) @ along.T) / slant
            fractions = (dot(origins, normals)[:, None] - normals @ starts.T) / slant
        # The slack stops a ray from slipping between two segments at their shared corner.
        distances[~((distances > 0) & (np.abs(fractions - 0.5) <= 0.5 + 1e-9))] = np.inf
        nearest = distances.argmin(axis=1)
        rays = np.flatnonzero(distances[np.arange(len(nearest)), nearest] < hits.distances)
        struck = nearest[rays]
        hits.distances[rays] = distances[rays, struck]
        hits.facing[rays] = np.abs(slant[rays, struck]) / lengths(along)[struck]
        hits.segments[rays] = first + struck
        hits.fractions[rays] = fractions[rays, struck]

    def _cast_at_circles(self, origins: Floats, directions: Floats, first: int, hits: Hits) -> None:
        radii = self.radii[first : first + _SHAPES_PER_PASS]
        offsets = self.centres[first : first + _SHAPES_PER_PASS] - origins[:, None]
        half_chords = np.sqrt(np.maximum(radii**2 - cross(directions[:, None], offsets) ** 2, 0.0))
        distances = dot(directions[:, None], offsets) - half_chords
        distances[(half_chords == 0) | (distances <= 0)] = np.inf
        nearest = distances.argmin(axis=1)
        rays = np.flatnonzero(distances[np.arange(len(nearest)), nearest] < hits.distances)
        struck = nearest[rays]
        hits.distances[rays] = distances[rays, struck]
        hits.facing[rays] = half_chords[rays, struck] / radii[struck]
        hits.segments[rays] = -1
