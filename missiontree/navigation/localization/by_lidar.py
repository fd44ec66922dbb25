"""A particle filter fed by the lidar."""

import math

from missiontree.geometry import Map, Pose, wrap_angle
from missiontree.navigation.estimates import Estimates
from missiontree.navigation.localization.localizer import Localizer
from missiontree.perception.lidar_localizer import LidarLocalizer
from missiontree.perception.likelihood_field import LikelihoodField
from missiontree.perception.motion_model import OdometryMotion

_MOTION = OdometryMotion(0.04, 0.025, 0.02, 0.01)  # the pose is already scan-matched
_STRIDE, _TURN = 0.2, 0.5  # m and rad between updates; standing still adds no new evidence
_SMALL_SHIFT, _SMALL_TURN = 0.15, 0.15  # m and rad; a larger correction is a jump
_SMOOTHING = 0.4  # of a small correction is taken at once, so that the steering is not jerked
_CHECK_EVERY = 0.35  # s
_TRUSTED = 0.5  # confidence
_ALARMING = 2.0  # by which a scan fits worse than a lost robot's would, as a logarithm


class ByLidar(Localizer):
    is_placed = uses_lidar = True
    _trusts_odometry = False

    def __init__(
        self,
        robot: Estimates,
        floor_plan: Map,
        field: LikelihoodField,
        count: int,
        reseed_share: float | None,
    ) -> None:
        """`floor_plan` is upright, and `field` is made from it."""
        super().__init__()
        self._robot = robot
        self.search = LidarLocalizer(
            floor_plan,
            _MOTION,
            robot.rng,
            field=field,
            radius=robot.spec.footprint.radius,
            count=count,
            reseed_share=reseed_share,
        )
        self.filter, self.space = self.search.filter, self.search.space
        self._pose: Pose | None = None
        self._cloud, self._checked_at = robot.cloud, -math.inf

    def start_at(self, pose: Pose | None) -> None:
        """With no pose, it searches the whole map with the next scan."""
        if pose is None:
            return
        self._pose, self.work = self._robot.pose, None
        self.search.place(pose, self._pose)
        self.frame, self.confidence = pose.compose(self._pose.inverse()), self.filter.estimate.confidence

    def update(self) -> None:
        robot = self._robot
        if self.work is None and robot.cloud is not self._cloud:
            self._cloud, pose = robot.cloud, robot.pose
            has_moved = (
                self._pose is None
                or pose.distance_to(self._pose) > _STRIDE
                or abs(pose.theta - self._pose.theta) > _TURN
            )
            if has_moved or not self.search.is_placed or self._is_in_doubt(pose):
                self._pose, self._checked_at = pose, robot.time
                self.work = self.search.update(pose, pose.to_local(robot.cloud.still_points))
        if self.work and self._pose and robot._turns.take("localizing"):
            if next(self.work, True) is None:
                self.confidence = 0.0
            else:
                self.work = None
                self._adopt_estimate(self._pose)
                robot.draw("particles", "poses", self.filter.particles[:, :3], on_map=True)

    def _is_in_doubt(self, pose: Pose) -> bool:
        """A trusted pose that no longer fits may mean that the robot has been carried off."""
        if self.confidence < _TRUSTED or self._robot.time - self._checked_at < _CHECK_EVERY:
            return False
        self._checked_at = self._robot.time
        field = self.search.field
        beams = field.beams_of(pose.to_local(self._robot.cloud.still_points))
        fit = field.log_likelihoods(self.frame.compose(pose).as_row(), beams)[0]
        return bool(fit < field.log_likelihood_if_lost(beams) - _ALARMING)

    def _adopt_estimate(self, odometry: Pose) -> None:
        old, new = self.frame.compose(odometry), self.filter.estimate.pose
        if (
            old.distance_to(new) < _SMALL_SHIFT
            and abs(turn := wrap_angle(new.theta - old.theta)) < _SMALL_TURN
        ):
            new = Pose(
                old.x + _SMOOTHING * (new.x - old.x),
                old.y + _SMOOTHING * (new.y - old.y),
                old.theta + _SMOOTHING * turn,
            )
        else:
            self.jumps += 1
        self.frame = new.compose(odometry.inverse())
        self.confidence = self.filter.estimate.confidence if self.search.is_placed else 0.0
        self.look_alikes = self.filter.look_alikes
