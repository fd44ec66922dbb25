"""A particle filter fed by the lidar."""

from collections.abc import Iterator

from missiontree.geometry import Floats, Map, Pose, wrap_angle
from missiontree.navigation.localization.localizer import Locator
from missiontree.onboard.state import RobotState
from missiontree.perception.lidar_localizer import LidarLocalizer
from missiontree.perception.motion_model import OdometryMotion

_MOTION = OdometryMotion(0.04, 0.025, 0.02, 0.01)  # the pose is already scan-matched
_STRIDE, _TURN = 0.15, 0.5  # m and rad between updates; standing still adds no new evidence
_SMOOTHING = 0.4


class LidarLocator(Locator):
    def __init__(
        self, robot: RobotState, floor_plan: Map, goal: Floats | None, count: int, reseed_share: float | None
    ) -> None:
        super().__init__(Pose())
        self.map = floor_plan.upright()
        radius = robot.spec.footprint.radius
        self.localizer = LidarLocalizer(
            self.map,
            _MOTION,
            robot.rng,
            radius=radius,
            joined_to=goal,
            count=count,
            reseed_share=reseed_share,
        )
        self.filter, self.confidence = self.localizer.filter, 0.0
        self.work: Iterator[None] | None = None  # an update that is taking several ticks
        self._pose: Pose | None = None
        self._cloud = robot.cloud

    def update(self, robot: RobotState) -> None:
        if self.work is None and robot.cloud is not self._cloud:
            self._cloud, pose = robot.cloud, robot.pose
            has_moved = (
                self._pose is None
                or pose.distance_to(self._pose) > _STRIDE
                or abs(pose.theta - self._pose.theta) > _TURN
            )
            points = pose.to_local(robot.cloud.points)
            if has_moved or self._is_in_doubt(pose, points):
                self._pose, self.work = pose, self.localizer.update(pose, points)
        if self.work and self._pose:
            if next(self.work, True) is None:
                self.confidence = 0.0
            else:
                self.work = None
                self._adopt_estimate(self._pose)
                robot.draw("particles", "poses", self.filter.particles[:, :3], on_map=True)

    def _is_in_doubt(self, pose: Pose, points: Floats) -> bool:
        """A trusted pose that no longer fits may mean that the robot has been carried off."""
        if self.confidence < 0.5:
            return False
        field = self.localizer.field
        beams = field.beams_of(points)
        fit = field.log_likelihoods(self.frame.compose(pose).as_row(), beams)[0]
        return bool(fit < field.log_likelihood_if_lost(beams) - 2)

    def _adopt_estimate(self, odometry: Pose) -> None:
        old, new = self.frame.compose(odometry), self.filter.estimate.pose
        if old.distance_to(new) < 0.15 and abs(turn := wrap_angle(new.theta - old.theta)) < 0.15:
            new = Pose(
                old.x + _SMOOTHING * (new.x - old.x),
                old.y + _SMOOTHING * (new.y - old.y),
                old.theta + _SMOOTHING * turn,
            )
        else:
            self.jumps += 1
        self.frame = new.compose(odometry.inverse())
        self.confidence = self.filter.estimate.confidence if self.localizer.is_placed else 0.0
