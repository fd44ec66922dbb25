from dataclasses import dataclass
from functools import cached_property

import numpy as np

from missiontree.geometry.arrays import Floats, Ints, Mask, lengths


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

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, selection: Mask | Ints) -> "Cloud":
        return Cloud(self.points[selection], self.origins[selection], self.time)

    @cached_property
    def ranges(self) -> Floats:
        return lengths(self.points - self.origins)
