"""A particle filter fed by the ultrasonic sensor."""

import math

import numpy as np
from scipy import ndimage

from missiontree.geometry import Floats, Map, Pose
from missiontree.hal import SonarSpec
from missiontree.navigation.localization.localizer import Locator
from missiontree.onboard.state import RobotState
from missiontree.perception.free_space import FreeSpace
from missiontree.perception.motion_model import OdometryMotion
from missiontree.perception.particle_filter import ParticleFilter
from missiontree.perception.sonar_model import SonarModel

_WITH_GYRO = OdometryMotion(0.015, 0.02, 0.012)
_WHEELS_ALONE = OdometryMotion(0.012, 0.045, 0.02, turn_scale=0.035, bend_per_metre=0.07)
_WORK_WHILE_LOST = 130_000  # particles times walls; about 10 ms a reading
_NEW_PLACE = 0.025  # m; from nearer than this, a second reading would repeat the first one's errors


class SonarLocator(Locator):
    def __init__(
        self,
        robot: RobotState,
        floor_plan: Map,
        goal: Floats | None = None,
        count: int = 1000,
        reseed_share: float | None = None,
    ) -> None:
        super().__init__(Pose())
        sonar, shapes = robot.spec.sonar or SonarSpec(), floor_plan.shapes
        self.map = floor_plan
        self.model = SonarModel(shapes, sonar.half_cone, sonar.max_incidence, sonar.max_range)
        self.distances = ndimage.distance_transform_edt(~floor_plan.occupied) * floor_plan.grid.resolution
        self.filter = ParticleFilter(
            _WITH_GYRO if robot.has_good_gyro else _WHEELS_ALONE,
            self.model,
            FreeSpace(floor_plan, self.distances, robot.spec.footprint.radius, goal),
            robot.rng,
            count=count,
            count_while_lost=int(np.clip(_WORK_WHILE_LOST / (len(shapes.starts) + 1), 3000, 15_000)),
            reseed_share=reseed_share,
        )
        self._pose = robot.pose
        self._last: tuple[float, float, Pose] = (-math.inf, math.inf, robot.pose)
        self.start(None)

    def start(self, pose: Pose | None) -> None:
        """At a known pose, or else anywhere."""
        if pose:
            self.filter.start_at(pose, 0.01, 0.01)
        else:
            self.filter.start_anywhere()
        self._adopt_estimate()

    def update(self, robot: RobotState) -> None:
        echo, (heard_at, bearing, place) = robot.observation.echo, self._last
        if echo is None or echo.time <= heard_at:
            return
        pose = robot.pose_at(echo.time)
        is_new = (
            abs(echo.bearing + pose.theta - bearing - place.theta) > 0.15
            or pose.distance_to(place) > _NEW_PLACE
        )
        if is_new:
            self._last = (echo.time, echo.bearing, pose)
            self.filter.move(self._pose.inverse().compose(pose))
            self._pose = pose
            self.filter.weigh((echo.bearing, echo.range))
            self._adopt_estimate()
            robot.draw("particles", "poses", self.filter.particles[:, :3], on_map=True)

    def _adopt_estimate(self) -> None:
        self.frame = self.filter.estimate.pose.compose(self._pose.inverse())
        self.confidence = self.filter.estimate.confidence
