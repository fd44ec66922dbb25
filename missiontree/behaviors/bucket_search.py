"""SeekBucket's memory: the map, the bucket, where it has been, and where it is going next."""

import math

import numpy as np

from missiontree.geometry import Cloud, Floats
from missiontree.onboard.state import RobotState
from missiontree.perception.bucket_tracker import Bucket, BucketTracker
from missiontree.planning.costmap import Costmap
from missiontree.planning.maps.occupancy import LocalMap
from missiontree.planning.navigator import Navigator
from missiontree.planning.search.docking import choose_offset, choose_staging_point
from missiontree.planning.search.lookouts import choose_lookout

_BACKLOG_PER_TICK = 7
_SCANS_PER_SEARCH = 5  # once there is a bucket, the other scans are searched only around it
_PLAN_EVERY, _NOTICED_WITHIN = 0.5, 0.9  # s, m


class BucketSearch:
    def __init__(self, robot: RobotState, radius: float, speed: float, look_back: float | None) -> None:
        self._robot = robot
        self._radius = radius
        self._start = robot.pose
        self._look_back = math.inf if look_back is None else look_back
        self._looked_at: Cloud | None = None
        self._plan_at, self._planned_at = math.inf, -math.inf
        self._scans = 0
        self.is_staging = False  # whether the goal is beside the bucket, and not a lookout
        self.tracker = BucketTracker()
        self.navigator = Navigator(robot.spec.footprint, speed)
        self.start_over()
        # A wall that is edge-on from here, and so invisible, may have been in plain view on the way.
        self._backlog = list(robot.recent_clouds)

    @property
    def bucket(self) -> Bucket | None:
        return self.tracker.best

    def start_over(self) -> None:
        """Drop the map, in case something false on it is what bars the way."""
        self._map = LocalMap()
        self._visited = [self._robot.pose.position]

    def look(self) -> None:
        """Take in the latest scan, if it is new."""
        robot = self._robot
        if self._backlog:
            for cloud in self._backlog[:_BACKLOG_PER_TICK]:
                self._map.add(cloud)
            del self._backlog[:_BACKLOG_PER_TICK]
        elif robot.cloud is not self._looked_at:
            self._looked_at = robot.cloud
            self._map.add(robot.cloud)
            self._scans, hunch, known = self._scans + 1, self.tracker.hunch, self.bucket
            near = known.centre if known and self._scans % _SCANS_PER_SEARCH else None
            self.tracker.look(robot.cloud, self._radius, robot.rng, near)
            goal = self.navigator.goal
            has_news = goal is None or robot.pose.distance_to(goal) < 0.1 or self.tracker.hunch is not hunch
            if has_news or robot.time - self._planned_at > _PLAN_EVERY:
                # Planning waits for a later tick, so that no single tick bears all the work.
                self._plan_at = min(self._plan_at, robot.time + 1e-3)
            else:
                self.navigator.notice(robot.cloud.points[robot.cloud.ranges < _NOTICED_WITHIN])
            robot.draw("bucket", "circles", [(*best.centre, best.radius)] if (best := self.bucket) else [])
            if robot.pose.distance_to(self._visited[-1]) > 0.1:
                self._visited.append(robot.pose.position)

    def docking_offset(self, bucket: Bucket) -> float | None:
        """Where across its nose the robot can meet the bucket from here, if it can."""
        costmap = Costmap(self._map, self._robot.spec.footprint, self._robot.pose)
        return choose_offset(costmap, self._robot.pose, bucket.centre, bucket.radius)

    def note_bump(self) -> None:
        """Put what the bumpers feel on the map."""
        self._map.add_obstacle(self._robot.pose.to_world(self._robot.felt_points()))

    def plan(self) -> Floats | None:
        """Route the navigator to beside the bucket, or else to a lookout. Returns its goal."""
        robot, navigator = self._robot, self.navigator
        if robot.time >= self._plan_at:
            self._plan_at, self._planned_at = math.inf, robot.time
            costmap = Costmap(self._map, robot.spec.footprint, robot.pose)
            allowed = self._start.to_local(costmap.centres)[..., 0] >= -self._look_back
            routes = navigator.survey(costmap, robot.pose, robot.velocity, allowed)
            goal = None
            if target := self.tracker.hunch:
                goal = choose_staging_point(costmap, routes, target.centre, target.radius, navigator.goal)
            self.is_staging = goal is not None
            if goal is None:
                goal = choose_lookout(costmap, routes, allowed, np.array(self._visited), navigator.goal)
            navigator.head_for(goal, routes)
            robot.draw("plan", "line", navigator.route)
        return navigator.goal
