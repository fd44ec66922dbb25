"""A particle filter on lidar scans, which searches the whole map again whenever it is lost."""

from collections.abc import Generator

import numpy as np

from missiontree.geometry import Floats, Map, Pose
from missiontree.perception.free_space import FreeSpace
from missiontree.perception.likelihood_field import LikelihoodField
from missiontree.perception.look_alikes import carried
from missiontree.perception.motion_model import OdometryMotion
from missiontree.perception.particle_filter import ParticleFilter

_FOUND = 5000  # particles that a search leaves
_FEWEST_BEAMS = 8
_LOST = 0.9  # the chance at which it searches again, and so the weight that the finds get
_GIVEN_POSE_SIGMA = 0.02  # m and rad


class LidarLocalizer:
    def __init__(
        self,
        floor_plan: Map,
        motion: OdometryMotion,
        rng: np.random.Generator,
        *,
        radius: float = 0.1,
        field: LikelihoodField | None = None,
        count: int = 1000,
        reseed_share: float | None = None,
        minds_look_alikes: bool = True,
    ) -> None:
        """Look-alike places are judged along the odometry's track, which must be good for some metres."""
        self.field = field or LikelihoodField(floor_plan)
        self.space = FreeSpace(floor_plan, self.field.distances, radius)
        self.filter = ParticleFilter(
            motion,
            self.field,
            self.space,
            rng,
            count=count,
            reseed_share=reseed_share or 0.0,
            places_like=self._rivals_now if minds_look_alikes else None,
        )
        self._rivals: Floats = np.empty((0, 3))
        self._searched_at = Pose()
        self._rng = rng
        self._odometry: Pose | None = None
        self.is_placed = False

    def place(self, pose: Pose, odometry: Pose) -> None:
        self.filter.start_at(pose, _GIVEN_POSE_SIGMA, _GIVEN_POSE_SIGMA)
        self._odometry, self.is_placed = odometry, True

    def update(self, odometry: Pose, points: Floats) -> Generator[None, None, None]:
        """Take in a scan's points in the robot's frame. It yields only if a search is needed."""
        beams = self.field.beams_of(points)
        self.filter.move((self._odometry or odometry).inverse().compose(odometry))
        self._odometry = odometry
        if self.is_placed:
            self.filter.weigh(beams)
        if len(beams) >= _FEWEST_BEAMS and (not self.is_placed or self.filter.chance_of_being_lost > _LOST):
            found = yield from self.field.search(beams, self.space, _FOUND, self._rng)
            yield
            self._rivals, self._searched_at = self.field.leaders(found, beams)[0], odometry
            yield
            self.filter.reseed(found, _LOST if self.is_placed else 1.0)
            self.filter.weigh(beams)
            self.is_placed = True

    def _rivals_now(self, _: Pose) -> Floats:
        """Where the best places of the last search would have led by now."""
        return carried(self._rivals, self._searched_at.inverse().compose(self._odometry or Pose()))
