"""Driving to where the body can run straight up to a round thing, choosing the side anew as more is seen."""

import math
from collections.abc import Generator, Iterator

from missiontree.geometry import Floats, Twist
from missiontree.navigation.driving.follower import RouteFollower
from missiontree.navigation.owner import Navigation
from missiontree.navigation.routing.route import Route, path_through
from missiontree.perception.bucket_tracker import Bucket
from missiontree.planning.search.docking import Berth, berth_reach
from missiontree.planning.search.survey import survey

_PLAN_EVERY, _WHILE_ALL_IS_WELL = 0.8, 1.6  # s
_NEARING = 0.7  # m from where it will turn in
_GIVE_UP_AFTER = 2.0  # s with nowhere to go
_AT_STAGING = 0.05  # m


class Approach:
    def __init__(self, navigation: Navigation, bucket: Bucket, speed: float) -> None:
        """The bucket is in the starting frame, and may be measured better on the way."""
        self._navigation, self._robot, self._bucket = navigation, navigation.robot, bucket
        self._follower = RouteFollower(navigation, speed)
        self._planning: Iterator[None] | None = None
        self._planned_at, self._had_a_way_at = -math.inf, self._robot.mission_time
        self._staging: Floats | None = None
        self._route: Route | None = None
        self.has_arrived = self.can_run_in = False  # the second, if it need not stop first
        self.trouble = ""  # why the leaf should fail now

    def berth(self) -> Berth:
        """In the map's frame."""
        navigation, footprint, radius = self._navigation, self._robot.spec.footprint, self._bucket.radius
        centre = navigation.localizer.frame.to_world(self._bucket.centre)
        costmap = navigation.surroundings.look(navigation.known_map)
        obstacles = costmap.obstacles_near(centre, berth_reach(footprint, radius))
        return Berth(footprint, centre, radius, obstacles, navigation.surroundings.suspects, costmap.snags)

    def steer(self) -> Twist:
        now = self._robot.mission_time
        if self._planning is None and now - self._planned_at >= self._plan_every:
            self._planning = (
                self._robot._turns.share("planning", self._plan()) if self._route else self._plan()
            )
        if self._planning and next(self._planning, True):
            self._planning, self._planned_at = None, now
        if self._route is None or self._staging is None:
            if now - self._had_a_way_at > _GIVE_UP_AFTER:
                self.trouble = "found no way to the bucket that the body fits through"
            return Twist()
        twist, self._had_a_way_at = self._follower.steer(self._route), now
        is_there = self._navigation.map_pose.distance_to(self._staging) < _AT_STAGING
        self.has_arrived, self.trouble = (
            is_there or self._follower.has_arrived or self.can_run_in,
            self._follower.trouble,
        )
        return twist

    @property
    def _plan_every(self) -> float:
        is_far = self._staging is not None and self._navigation.map_pose.distance_to(self._staging) > _NEARING
        return _WHILE_ALL_IS_WELL if is_far and not self._follower.driver.is_cramped else _PLAN_EVERY

    def _plan(self) -> Generator[None, None, None]:
        navigation, berth = self._navigation, self.berth()
        self.can_run_in = berth.is_open_from(navigation.map_pose)
        yield
        costmap = navigation.surroundings.look(navigation.known_map)
        surveyed = yield from survey(costmap, navigation.map_pose, berth.centre)
        yield
        self._staging = berth.staging_point(surveyed.field, self._staging)
        if self._staging is not None:
            points = surveyed.route_to_cell(surveyed.window.grid.cells_of(self._staging), self._staging)
            self._route = Route(path_through(points), floor_plan=navigation.known_map)
            self._robot.draw("plan", "line", points, on_map=True)
