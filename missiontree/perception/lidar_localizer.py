"""A particle filter on lidar scans, which searches the whole map again whenever it is lost."""

from collections.abc import Generator

import numpy as np

from missiontree.geometry import Floats, Map, Pose
from missiontree.perception.free_space import FreeSpace
from missiontree.perception.likelihood_field import LikelihoodField
from missiontree.perception.motion_model import OdometryMotion
from missiontree.perception.particle_filter import ParticleFilter

_FOUND = 5000  # particles that a search leaves
_FEWEST_BEAMS = 8


class LidarLocalizer:
    def __init__(
        self,
        floor_plan: Map,
        motion: OdometryMotion,
        rng: np.random.Generator,
        *,
        radius: float = 0.1,
        joined_to: Floats | None = None,
        count: int = 1000,
        reseed_share: float | None = None,
    ) -> None:
        self.field = LikelihoodField(floor_plan)
        self.space = FreeSpace(floor_plan, self.field.distances, radius, joined_to)
        self.filter = ParticleFilter(
            motion, self.field, self.space, rng, count=count, reseed_share=reseed_share or 0.0
        )
        self._rng = rng
        self._odometry: Pose | None = None
        self.is_placed = False

    def place(self, pose: Pose, odometry: Pose) -> None:
        self.filter.start_at(pose, 0.05, 0.05)
        self._odometry, self.is_placed = odometry, True

    def update(self, odometry: Pose, points: Floats) -> Generator[None, None, None]:
        """Take in a scan's points in the robot's frame. It yields only if a search is needed."""
        beams = self.field.beams_of(points)
        self.filter.move((self._odometry or odometry).inverse().compose(odometry))
        self._odometry = odometry
        if self.is_placed:
            self.filter.weigh(beams)
        if len(beams) >= _FEWEST_BEAMS and (not self.is_placed or self.filter.chance_of_being_lost > 0.9):
            found = yield from self.field.search(beams, self.space, _FOUND, self._rng)
            self.filter.reseed(found, 0.9 if self.is_placed else 1.0)
            self.filter.weigh(beams)
            self.is_placed = True
