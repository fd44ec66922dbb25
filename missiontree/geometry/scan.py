import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from missiontree.geometry.arrays import Floats, Ints, Mask, lengths
from missiontree.geometry.pose import Pose


@dataclass(frozen=True, eq=False)
class Scan:
    """One lidar sweep in the lidar's frame. A range of NaN is no return: unknown, not clear.

    The beams were taken in order, evenly over the `duration` seconds that ended at `time`.
    """

    angles: Floats
    ranges: Floats
    time: float = 0.0
    duration: float = 0.0

    def __post_init__(self) -> None:
        if self.angles.shape != self.ranges.shape:
            raise ValueError(f"a scan has {len(self.angles)} angles but {len(self.ranges)} ranges")
        self.angles.flags.writeable = self.ranges.flags.writeable = False

    @property
    def beam_times(self) -> Floats:
        count = len(self.angles)
        return self.time - self.duration * np.arange(count - 1, -1, -1) / max(count, 1)


@dataclass(frozen=True, eq=False)
class Cloud:
    """A scan's returns as points in one fixed frame, in beam order, each with where its beam started."""

    points: Floats
    origins: Floats
    time: float = 0.0
    noise_floor: float = 0.001  # m; the standard deviation of the nearest ranges
    beam_step: float = math.radians(1)
    blind_sectors: tuple[tuple[float, float], ...] = ()  # where each starts, in this frame, and its width

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, selection: Mask | Ints) -> "Cloud":
        return replace(self, points=self.points[selection], origins=self.origins[selection])

    def moved(self, frame: Pose) -> "Cloud":
        """This cloud, given in that frame, in the outer frame."""
        points, origins = frame.to_world(self.points), frame.to_world(self.origins)
        blind = tuple((first + frame.theta, width) for first, width in self.blind_sectors)
        return Cloud(points, origins, self.time, self.noise_floor, self.beam_step, blind)

    @cached_property
    def ranges(self) -> Floats:
        return lengths(self.points - self.origins)
