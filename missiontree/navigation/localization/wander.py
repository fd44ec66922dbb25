"""Driving on into new ground by the lidar alone, while the robot works out where it is."""

import math

import numpy as np

from missiontree.geometry import Floats, Twist, wrap_angle
from missiontree.geometry.arrays import lengths, thinned, unit_vectors
from missiontree.navigation.localization.by_lidar import LidarLocator
from missiontree.onboard.state import RobotState
from missiontree.perception.dark_patches import hidden_surfaces
from missiontree.planning.control.avoidance import Avoider
from missiontree.planning.control.corridor import free_distances
from missiontree.planning.control.steering import approach_speed, steer_towards
from missiontree.planning.search.probes import BEARINGS

_SPEED = 0.28  # m/s
_FAR_ENOUGH = 2.0  # m of clear way
_STAND_OFF = 0.42  # m from the axle to whatever ends the way


class Wanderer:
    """It prefers a long, clear, new way straight on, which the likely poses keep on the mapped floor."""

    def __init__(self, robot: RobotState, locator: LidarLocator) -> None:
        self._robot = robot
        self._locator = locator
        self._avoider = Avoider(robot.spec.footprint)
        self._trail: Floats = robot.pose.position[None]
        self._cloud = robot.cloud
        self._heading: float | None = None
        self._room = 0.0

    def steer(self) -> Twist:
        robot = self._robot
        if self._locator.work:
            return Twist()
        if robot.cloud is not self._cloud:
            self._cloud = robot.cloud
            self._choose()
        if self._heading is None:
            return Twist()
        bearing = wrap_angle(self._heading - robot.pose.theta)
        wanted = steer_towards(
            bearing, max(approach_speed(self._room, _SPEED, robot.dynamics), 0.0), robot.dynamics
        )
        return self._avoider.adjust(wanted, robot.pose, robot.velocity, robot.dynamics, bearing)

    def _choose(self) -> None:
        robot, pose = self._robot, self._robot.pose
        holes, onward = hidden_surfaces(robot.cloud)
        points = thinned(np.concatenate((robot.recent_points(8), holes)), 0.04)
        self._avoider.set_obstacles(points, onward)
        if pose.distance_to(self._trail[-1]) > 0.4:
            self._trail = np.vstack((self._trail[-300:], pose.position))
        # One of the options is the way that it is already going.
        going = wrap_angle((pose.theta if self._heading is None else self._heading) - pose.theta)
        bearings = going + BEARINGS
        local = pose.to_local(np.concatenate((points, onward)))
        tight, roomy = (
            np.minimum(
                free_distances(local, bearings, robot.spec.footprint.radius + margin) - _STAND_OFF,
                _FAR_ENOUGH,
            )
            for margin in (0.06, 0.22)
        )
        ahead = np.clip(tight, 0.1, 1.2)[:, None] * unit_vectors(bearings)
        is_new = np.minimum(lengths(pose.to_world(ahead)[:, None] - self._trail).min(axis=1), 1.0)
        scores = tight + 0.5 * roomy + 1.2 * is_new - 0.6 * np.abs(BEARINGS) - 0.15 * (BEARINGS != 0)
        if self._locator.localizer.is_placed:
            poses = self._locator.filter.sample(40)
            ends = poses[:, None, :2] + np.clip(tight, 0.1, 1.2)[:, None] * unit_vectors(
                poses[:, 2, None] + bearings
            )
            scores += 3 * self._locator.localizer.space.contains(ends).mean(axis=0)
        best = int(np.where(tight > 0.05, scores, tight - 9 * math.pi).argmax())
        self._heading, self._room = pose.theta + float(bearings[best]), float(tight[best]) + 0.1
