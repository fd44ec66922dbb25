"""A particle filter fed by the ultrasonic sensor."""

import math
from collections.abc import Iterator

import numpy as np
import scipy

from missiontree.geometry import Map, Pose
from missiontree.hal import SonarSpec
from missiontree.hal.spec import sonar_lead
from missiontree.navigation.estimates import Estimates
from missiontree.navigation.localization.localizer import Localizer
from missiontree.perception.free_space import FreeSpace
from missiontree.perception.motion_model import OdometryMotion
from missiontree.perception.particle_filter import ParticleFilter
from missiontree.perception.sonar_model import SonarModel
from missiontree.planning.search.probes import blind_probe, room_by_echoes, sweep_bearings, telling_probe

_WITH_GYRO = OdometryMotion(0.015, 0.02, 0.012)
_WHEELS_ALONE = OdometryMotion(0.012, 0.045, 0.02, turn_scale=0.035, bend_per_metre=0.07)
_WORK_WHILE_LOST = 130_000  # particles times walls; about 10 ms a reading
_COUNT_WHILE_LOST = (3000, 15_000)  # fewest and most
_NEW_PLACE, _NEW_BEARING = 0.025, 0.15  # m and rad; from nearer, a reading would repeat the last one's errors
_CROWD, _SLICES = 2.5, 4  # times the usual count of particles; ticks
_SAMPLE = 200  # particles that a probe is tried on
_GIVEN_POSE_SIGMA = 0.01  # m and rad


class BySonar(Localizer):
    is_placed = True
    _trusts_odometry = False

    def __init__(self, robot: Estimates, floor_plan: Map, count: int, reseed_share: float | None) -> None:
        """`floor_plan` is upright."""
        super().__init__()
        sonar, shapes = robot.spec.sonar or SonarSpec(), floor_plan.shapes
        self._robot = robot
        self._grid, self._half_cone = floor_plan.grid, sonar.half_cone
        self._lead = sonar_lead(sonar)
        self.model = SonarModel(
            shapes, sonar.half_cone, sonar.max_incidence, sonar.max_range, complex(sonar.x, sonar.y)
        )
        self._distances = (
            scipy.ndimage.distance_transform_edt(~floor_plan.occupied) * floor_plan.grid.resolution
        )
        self.space = FreeSpace(floor_plan, self._distances, robot.spec.footprint.radius)
        self.filter = ParticleFilter(
            _WITH_GYRO if robot.has_good_gyro else _WHEELS_ALONE,
            self.model,
            self.space,
            robot.rng,
            count=count,
            count_while_lost=int(np.clip(_WORK_WHILE_LOST / (len(shapes.starts) + 1), *_COUNT_WHILE_LOST)),
            reseed_share=reseed_share,
            places_like=self.model.places_like,
        )
        self._pose = robot.pose
        self._last: tuple[float, float, Pose] = (-math.inf, math.inf, robot.pose)

    def start_at(self, pose: Pose | None) -> None:
        """With no pose, anywhere."""
        self._pose, self.work = self._robot.pose, None
        if pose:
            self.filter.start_at(pose, _GIVEN_POSE_SIGMA, _GIVEN_POSE_SIGMA)
        else:
            self.filter.start_anywhere()
        self._adopt_estimate()

    def update(self) -> None:
        robot = self._robot
        if self.work and next(self.work, True):
            self.work = None
        echo, (heard_at, bearing, place) = robot.observation.echo, self._last
        if echo is None or echo.time <= heard_at:
            return
        pose = robot.pose_at(echo.time)
        has_turned = abs(echo.bearing + pose.theta - bearing - place.theta) > _NEW_BEARING
        if has_turned or pose.distance_to(place) > _NEW_PLACE:
            self._last = (echo.time, echo.bearing, pose)
            list(self.work or ())
            work = self._take_in(pose, (echo.bearing, echo.range))
            self.work = None if next(work, True) else work

    def _take_in(self, pose: Pose, reading: tuple[float, float]) -> Iterator[None]:
        """The crowd of a lost robot is scored over several ticks."""
        self.filter.move(self._pose.inverse().compose(pose))
        self._pose, particles, scores = pose, self.filter.particles, []
        is_crowd = len(particles) > _CROWD * self.filter.count
        for part in np.array_split(particles, _SLICES if is_crowd else 1):
            scores.append(self.model.log_likelihoods(part, reading))
            if is_crowd:
                yield
        self.filter.weigh(reading, np.concatenate(scores))
        self._adopt_estimate()
        self._robot.draw("particles", "poses", self.filter.particles[:, :3], on_map=True)

    def choose_probe(self, is_pinned_down: bool, ranges: list[float]) -> tuple[float, float]:
        """A bearing and a distance that are safe to drive, and after which a sweep should tell more.

        `ranges` are the last sweep's, from right to left.
        """
        poses, radius = self.filter.sample(_SAMPLE), self._robot.spec.footprint.radius
        best = self.filter.estimate.pose
        planned = telling_probe(best, poses, self._grid, self._distances, radius) if is_pinned_down else None
        if planned:
            return planned
        heard_room = room_by_echoes(
            sweep_bearings(len(ranges)), np.array(ranges) + self._lead, self._half_cone, radius
        )
        return blind_probe(poses, self._grid, self._distances, radius, heard_room, self._robot.rng)

    def _adopt_estimate(self) -> None:
        self.frame = self.filter.estimate.pose.compose(self._pose.inverse())
        self.confidence, self.look_alikes = self.filter.estimate.confidence, self.filter.look_alikes
