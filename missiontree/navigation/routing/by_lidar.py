"""Routes for a robot with a lidar: on a floor plan with whatever else it sees, or on a map that it builds."""

import math
from dataclasses import replace

import numpy as np

from missiontree.geometry import Floats, Map, Path, Point, Pose
from missiontree.geometry.arrays import as_complex
from missiontree.navigation.estimates import Estimates
from missiontree.navigation.routing.planner import Planning, RoutePlanner
from missiontree.navigation.routing.route import Route, path_through, point_of
from missiontree.navigation.surroundings import Surroundings
from missiontree.planning.control.corridor import free_distance
from missiontree.planning.maps.costmap import REACH
from missiontree.planning.search.lookouts import choose_frontier
from missiontree.planning.search.routes import NoRouteError
from missiontree.planning.search.survey import Survey, survey

_REVIEW_EXPLORING, _REVIEW_ON_A_MAP, _SOONEST_REVIEW = 1.5, 6.0, 0.5  # s
_CHECKED_AHEAD = np.arange(1.2, 9.0, 0.6)  # body radii along a route, at which it is checked for obstacles
_IN_PLAIN_VIEW = 1.7  # m
_TO_SPARE = 0.06  # m on each side
_AT_THE_GOAL = 0.35  # m, in which a person may stand
_AT_A_LOOSE_END, _LONGEST_TO_A_LOOSE_END, _CLOSING_PATIENCE = 0.5, 9.0, 90.0  # m, m and s
_GRAZE = 0.01  # m by which an obstacle may seem to intrude, before the route counts as blocked
_ROUTE_SPACING, _ASIDE = 0.05, 0.25  # m


class LidarPlanner(RoutePlanner):
    def __init__(self, robot: Estimates, surroundings: Surroundings, floor_plan: Map | None) -> None:
        self._robot = robot
        self._surroundings = surroundings
        self._floor_plan = floor_plan
        self._closing_since: dict[int, float] = {}  # by the count of loops that were closed before
        self._checked = -1  # the look at which a route was last checked

    def plan(self, pose: Pose, goal: Floats | None, current: Floats | None = None) -> Planning:
        """Drift may have doubled a wall across the way, so it lets a loop close before it gives up."""
        surroundings, bends = self._surroundings, len(self._surroundings.bends)
        try:
            return (yield from self._plan(pose, goal, current))
        except NoRouteError:
            waited_until = -math.inf
            while surroundings.may_bend and self._robot.time > waited_until:  # some callers never tick
                waited_until = self._robot.time
                yield
            if len(surroundings.bends) == bends:
                raise
        return (yield from self._plan(surroundings.pose, goal, None))

    def _plan(self, pose: Pose, goal: Floats | None, current: Floats | None) -> Planning:
        costmap = self._surroundings.look(self._floor_plan)
        if goal is not None and not costmap.contains(goal):
            where = "off the map" if self._floor_plan else f"over {REACH:g} m away"
            raise NoRouteError(f"the goal is {where}. Check its frame, and that it is in metres")
        surveyed = yield from survey(costmap, pose, goal, current)
        if goal is not None:
            points = surveyed.route_to(goal)
        elif (frontier := choose_frontier(surveyed)) is not None:
            points = surveyed.route_to_cell(frontier)
        elif (onward := self._to_a_loose_end(surveyed, pose)) is not None:
            points = onward
        else:
            raise NoRouteError("every frontier has been visited")
        return Route(
            path_through(points), None, point_of(goal), self._floor_plan, goal is None, self._robot.time
        )

    def _to_a_loose_end(self, surveyed: Survey, pose: Pose) -> Floats | None:
        """The two ends of a ring see each other well before they overlap enough for its loop to close."""
        place, now = self._surroundings.loose_end(), self._robot.mission_time
        if place is None or pose.distance_to(place) < _AT_A_LOOSE_END:
            return None
        try:
            points = surveyed.route_to(place)
        except NoRouteError:
            return None
        if path_through(points).length > _LONGEST_TO_A_LOOSE_END:  # so a wall is in between
            return None
        since = self._closing_since.setdefault(len(self._surroundings.bends), now)
        return points if now - since < _CLOSING_PATIENCE else None

    def review(self, pose: Pose, route: Route) -> Planning:
        self._surroundings.look(self._floor_plan, can_wait=True)
        age, path = self._robot.time - route.planned_at, route.path
        if 0 <= age < _SOONEST_REVIEW or self._checked == self._surroundings.looks:
            return route
        self._checked, station = self._surroundings.looks, path.project(pose.position)
        if route.lane:
            return self._cut_short(route, station)
        radius = self._robot.spec.footprint.radius
        ahead = as_complex(path.at(station + radius * _CHECKED_AHEAD))
        room = np.abs(ahead[:, None] - as_complex(self._surroundings.obstacles)).min(initial=math.inf)
        is_due = age > (_REVIEW_ON_A_MAP if self._floor_plan else _REVIEW_EXPLORING)
        has_stepped_aside = bool(self._robot.people) and pose.distance_to(path.point_at(station)) > _ASIDE
        is_due |= any(
            route.planned_at < bend.time + _SOONEST_REVIEW for bend in self._surroundings.bends[-1:]
        )
        if room < radius - _GRAZE or is_due or has_stepped_aside:
            yield  # this tick has had a scan to deal with
            planning = self.plan(self._surroundings.pose, route.destination, points_along(path, station))
            is_urgent = room < radius - _GRAZE or has_stepped_aside
            return (yield from planning if is_urgent else self._robot._turns.share("planning", planning))
        return route

    def _cut_short(self, route: Route, station: float) -> Route:
        """A lane ends before whatever has turned up in it. If the way to it is blocked, there is no route."""
        radius, path, surroundings = self._robot.spec.footprint.radius, route.path, self._surroundings
        stations, starts_at = (
            np.arange(station + radius, path.length, _ROUTE_SPACING),
            path.length - route.lane,
        )
        ahead = as_complex(path.at(stations))[:, None]
        room, room_if_bold = (
            np.abs(ahead - as_complex(points)).min(axis=1, initial=math.inf)
            for points in (
                np.concatenate((surroundings.obstacles, surroundings.suspects)),
                surroundings.obstacles,
            )
        )
        is_blocked = np.where(stations > starts_at, room < radius + _TO_SPARE, room_if_bold < radius - _GRAZE)
        if not is_blocked.any():
            return route
        if (end := float(stations[is_blocked.argmax()]) - radius / 2) <= starts_at:
            raise NoRouteError("something is in the way of the lane")
        points = np.vstack(
            (path.at(station), path.points[(path.stations > station) & (path.stations < end)], path.at(end))
        )
        return replace(
            route, path=path_through(points), goal=point_of(points[-1]), lane=end - max(starts_at, station)
        )

    def straight_to(self, pose: Pose, goal: Point) -> Route | None:
        """To a near goal that is in plain view, with room to spare."""
        surroundings, distance = self._surroundings, pose.distance_to(goal)
        surroundings.look(self._floor_plan)
        facing = Pose(pose.x, pose.y, pose.theta + pose.bearing_to(goal))
        points = facing.to_local(np.concatenate((surroundings.obstacles, surroundings.suspects)))
        radius = self._robot.spec.footprint.radius
        if (
            distance > _IN_PLAIN_VIEW
            or free_distance(points, 0.0, radius + _TO_SPARE) < distance - _AT_THE_GOAL
        ):
            return None
        return Route(path_through(np.array((pose[:2], goal))), None, goal, self._floor_plan)


def points_along(path: Path, station: float = 0.0) -> Floats:
    return path.at(np.arange(station, path.length + _ROUTE_SPACING, _ROUTE_SPACING))
