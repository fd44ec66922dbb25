"""Following a route, whoever planned it."""

import math
from dataclasses import replace

import numpy as np

from missiontree.geometry import Path, Pose, Twist
from missiontree.hal import Sensor
from missiontree.navigation.driving.driver import Driver
from missiontree.navigation.driving.progress import Dithering
from missiontree.navigation.owner import Navigation
from missiontree.navigation.routing.by_lidar import points_along
from missiontree.navigation.routing.route import Route, path_through
from missiontree.navigation.stride import Stride
from missiontree.planning.control.elastic import bend
from missiontree.planning.control.necks import straighten
from missiontree.planning.control.path_follower import PathFollower
from missiontree.planning.control.steering import above_friction, approach_speed

ARRIVED = 0.02  # m
_SONAR_STOP = 0.035  # m between the body and an echo from ahead
# In body radii:
_LOOKAHEAD = 1.3
_BEND_EVERY = 0.8  # unless the way is cramped
_SNAG_AHEAD = 1.8  # along the route, where whatever stopped the robot is taken to be
_LAST_STRETCH = 1.2  # the end of a bent stretch is the route's end only within this
_ASTRAY = 0.6  # m from the route
_LONGEST_UNBENT = 0.5  # s
_DITHERS = "keeps going back and forth between two ways. Both may be too narrow"


class RouteFollower:
    """With a lidar it bends the next stretch away from obstacles, and has the driver keep clear of them."""

    def __init__(self, navigation: Navigation, speed: float, is_hurried: bool = False) -> None:
        self._navigation, self._robot, self._speed = navigation, navigation.robot, speed
        self._radius = self._robot.spec.footprint.radius
        self._path: Path | None = None
        self._given: Path | None = None  # which a bend of the map turns into another `_path`
        self._looks, self._bends = -1, 0
        self._pursuit = PathFollower(path_through(np.zeros((1, 2))), speed, self.lookahead)
        self.driver = Driver(self._robot, speed, is_hurried)
        self._dithering = Dithering()
        self._is_due_to_bend = False
        self._stride = Stride(self._robot, _BEND_EVERY * self._radius, _LONGEST_UNBENT)
        self.station = 0.0
        self.has_arrived = False
        self.trouble = ""  # why the leaf should fail now

    @property
    def lookahead(self) -> float:
        return _LOOKAHEAD * self._radius

    def steer(self, route: Route, stop_within: float = math.inf) -> Twist:
        """This tick's motion. The route may be another one each time."""
        route = self._carried(route)
        robot, pose, path = self._robot, self._navigation.map_pose, route.path
        if path is not self._path:
            self._path, self.station, self._looks = path, 0.0, -1
            self._pursuit.switch_to(path)
            self._stride.forget()
        if Sensor.LIDAR in robot.spec.sensors:
            self._look(route, pose)
        else:
            self.station = path.project(pose, self.station, self.station + _ASTRAY)
        drive, pursuit = robot.dynamics, self._pursuit
        wanted = pursuit.steer(pose, robot.velocity, drive)
        is_at_the_end = (
            pursuit.remaining < ARRIVED and path.length - self.station < _LAST_STRETCH * self._radius
        )
        self.has_arrived = is_at_the_end or stop_within < ARRIVED
        to_go = min(stop_within, math.inf if route.hold is None else route.hold - self.station)
        if to_go < ARRIVED:
            self.driver.progress.restart()
        self.trouble = self._trouble(pose, path)
        if wanted.linear > 0 and to_go < math.inf:
            share = min(max(approach_speed(to_go, self._speed, drive), 0.0) / wanted.linear, 1.0)
            wanted = above_friction(Twist(share * wanted.linear, share * wanted.angular), drive)
        bearing = pose.bearing_to(pursuit.path.point_at(pursuit.station + self.lookahead))
        return self.driver.steer(wanted, bearing, max(pursuit.remaining, path.length - self.station))

    def _carried(self, route: Route) -> Route:
        """When a loop bends the map, the route's near end moves with the robot, and its far end stays."""
        bends = self._navigation.surroundings.bends
        if route.path is not self._given or self._path is None:
            self._given, self._bends = route.path, len(bends)
            return route
        path = self._path
        if self._bends < len(bends):
            self._bends = len(bends)
            points = points_along(path, self.station)
            shares = np.linspace(1.0, 0.0, len(points))[:, None]
            path = path_through(points + shares * (bends[-1].robot_shift.to_world(points) - points))
        return route if path is route.path else replace(route, path=path)

    def _look(self, route: Route, pose: Pose) -> None:
        surroundings = self._navigation.surroundings
        costmap = surroundings.look(route.floor_plan, can_wait=True)
        is_new, is_first = surroundings.looks != self._looks, self._looks < 0
        if is_new:
            self._looks = surroundings.looks
            self.station = route.path.project(pose, self.station, self.station + _ASTRAY)
            self._is_due_to_bend |= self._stride.take() or self.driver.is_cramped
        is_urgent = is_first or bool(self._robot.people_tracker.movers)
        bends = self._is_due_to_bend and (is_urgent or self._robot._turns.take("bending"))
        if not (is_new or bends):
            return
        suspects = surroundings.suspects if bends else surroundings.known_suspects
        if route.lane and route.path.length - self.station < route.lane + self.lookahead:
            self._pursuit.switch_to(route.path)
            self._pursuit.station = self.station
        elif bends:
            self._pursuit.switch_to(self._bent(route.path, pose))
        self._is_due_to_bend &= not bends
        frame = self._navigation.localizer.frame
        self.driver.keep_clear_of(
            frame.to_local(surroundings.obstacles),
            frame.to_local(suspects),
            is_last_resort=any(pose.distance_to(snag) < _ASTRAY for snag in costmap.snags),
        )

    def _bent(self, path: Path, pose: Pose) -> Path:
        surroundings = self._navigation.surroundings
        stretch = bend(
            path,
            self.station,
            pose.position,
            self._radius,
            surroundings.obstacles,
            surroundings.suspects,
        )
        if self._robot.spec.footprint.front is not None:
            stretch = straighten(stretch, self._radius, surroundings.obstacles, surroundings.suspects)
        return path_through(stretch)

    def _trouble(self, pose: Pose, path: Path) -> str:
        robot, echo_gap = self._robot, self._robot.echo_gap
        if trouble := self.driver.trouble or (
            _DITHERS if self._dithering.has_set_in(robot.pose, path) else ""
        ):
            if Sensor.LIDAR in robot.spec.sensors and not robot.bumped:
                self._navigation.surroundings.note_snag(path.at(self.station + _SNAG_AHEAD * self._radius))
            return trouble
        if Sensor.LIDAR not in robot.spec.sensors and echo_gap is not None and echo_gap < _SONAR_STOP:
            return "something is close ahead. Without a lidar, it must be on the map to be avoided"
        if pose.distance_to(path.point_at(self.station)) > _ASTRAY:
            return "strayed from the route. Plan it again from here"
        return ""
