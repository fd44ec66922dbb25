"""Driving on into new ground by the lidar alone, while the robot works out where it is."""

import math

import numpy as np

from missiontree.geometry import Floats, Twist, wrap_angle
from missiontree.geometry.arrays import lengths, unit_vectors
from missiontree.navigation.driving.driver import Driver
from missiontree.navigation.estimates import Estimates
from missiontree.navigation.localization.by_lidar import ByLidar
from missiontree.planning.control.corridor import free_distances
from missiontree.planning.control.steering import approach_speed, steer_towards
from missiontree.planning.search.probes import BEARINGS

_SPEED = 0.28  # m/s
_FAR_ENOUGH = 2.0  # m of clear way
_STAND_OFF = 0.19  # m beyond the turning radius, from whatever ends the way
_TIGHT, _ROOMY = 0.06, 0.22  # m on each side of the body
_SHORTEST_WAY, _RUN_ON = 0.05, 0.1  # m
_AHEAD = (0.1, 1.2)  # m; how far along each way its end is judged, at least and at most
_CRUMB_SPACING, _MOST_CRUMBS, _NEW_GROUND = 0.4, 300, 1.0  # m; a count; m from the nearest crumb
_SAMPLE = 40  # particles that each way is tried on
# In metres of clear way: for each roomy metre, for new ground, for staying on the map's floor, against each
# radian of turning, and against any change of mind.
_ROOMY_WORTH, _NEW_WORTH, _FLOOR_WORTH, _TURN_COST, _CHANGE_COST = 0.5, 1.2, 3.0, 0.6, 0.15


class Wanderer:
    """It prefers a long, clear, new way straight on, which the likely poses keep on the mapped floor."""

    def __init__(self, robot: Estimates, localizer: ByLidar) -> None:
        self._robot = robot
        self._localizer = localizer
        self.driver = Driver(robot)
        self._trail: Floats = robot.pose.position[None]
        self._heading, self._room = robot.pose.theta, 0.0

    def steer(self) -> Twist:
        robot = self._robot
        if self._localizer.work:
            return Twist()
        if self.driver.look_around(math.inf):
            self._choose()
        bearing = wrap_angle(self._heading - robot.pose.theta)
        speed = max(approach_speed(self._room, _SPEED, robot.dynamics), 0.0)
        return self.driver.steer(steer_towards(bearing, speed, robot.dynamics), bearing)

    def _choose(self) -> None:
        pose, footprint = self._robot.pose, self._robot.spec.footprint
        if pose.distance_to(self._trail[-1]) > _CRUMB_SPACING:
            self._trail = np.vstack((self._trail[-_MOST_CRUMBS:], pose.position))
        bearings = wrap_angle(self._heading - pose.theta) + BEARINGS  # one is the current way
        local = pose.to_local(np.concatenate((self.driver.obstacles, self.driver.suspects)))
        stand_off = footprint.turning_radius + _STAND_OFF
        tight, roomy = (
            np.minimum(free_distances(local, bearings, footprint.radius + margin) - stand_off, _FAR_ENOUGH)
            for margin in (_TIGHT, _ROOMY)
        )
        reach = np.clip(tight, *_AHEAD)[:, None]
        from_trail = lengths(pose.to_world(reach * unit_vectors(bearings))[:, None] - self._trail).min(axis=1)
        scores = tight + _ROOMY_WORTH * roomy + _NEW_WORTH * np.minimum(from_trail, _NEW_GROUND)
        scores -= _TURN_COST * np.abs(BEARINGS) + _CHANGE_COST * (BEARINGS != 0)
        if self._localizer.search.is_placed:
            poses = self._localizer.filter.sample(_SAMPLE)
            ends = poses[:, None, :2] + reach * unit_vectors(poses[:, 2, None] + bearings)
            scores += _FLOOR_WORTH * self._localizer.space.contains(ends).mean(axis=0)
        is_open = tight > _SHORTEST_WAY
        best = int(np.where(is_open, scores, -math.inf).argmax() if is_open.any() else tight.argmax())
        self._heading, self._room = pose.theta + float(bearings[best]), float(tight[best]) + _RUN_ON
