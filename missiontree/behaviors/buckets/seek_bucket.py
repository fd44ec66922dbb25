import math

from missiontree.behaviors.bucket_search import BucketSearch
from missiontree.hal import Sensor
from missiontree.navigation.progress import Progress
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import come_to_rest
from missiontree.perception.bucket_tracker import Bucket
from missiontree.planning.control.steering import approach_speed, steer_towards
from missiontree.planning.search.docking import bearing_to_dock
from missiontree.trees import Input, Status, Steps

_STUCK_AFTER = 8.0  # s without getting anywhere
_GIVE_UP_AFTER = 2.0  # s with nowhere to go
_AT_STAGING = 0.05  # m
_CREEP_FROM = 0.04  # m before the bucket
_BUMP_SLACK = 0.04  # m by which the bucket may be nearer or farther than it looks


class SeekBucket(RobotAction):
    """Search for the bucket, drive round whatever is in the way, and touch it gently.

    What it has mapped, and the bucket once seen, are remembered when it is run again.
    """

    needs = (Sensor.LIDAR, Sensor.BUMPERS)
    radius: Input[float] = Input(float, default=0.12, above=0, unit="m", doc="The bucket's nominal radius.")
    speed: Input[float] = Input(float, default=0.28, above=0, unit="m/s", doc="Top speed.")
    touch_speed: Input[float] = Input(float, default=0.04, above=0, unit="m/s", doc="Speed at the touch.")
    look_back: Input[float | None] = Input(
        float, default=None, at_least=0, unit="m", doc="Search only this far behind where it first started."
    )

    @property
    def _search(self) -> BucketSearch:
        return self.robot.remember(
            self, lambda: BucketSearch(self.robot, self.radius, self.speed, self.look_back)
        )

    def steps(self) -> Steps:
        robot, search = self.robot, self._search
        progress, had_goal_at = Progress(robot, self.speed, patience=_STUCK_AFTER), robot.mission_time
        while not robot.bumped:
            search.look()
            goal, bucket = search.plan(), search.bucket
            if (
                bucket
                and goal is not None
                and search.is_staging
                and robot.pose.distance_to(goal) < _AT_STAGING
            ):
                if (result := (yield from self._touch(bucket))) is not None:
                    return result
                continue
            if goal is not None:
                had_goal_at = robot.mission_time
            if robot.mission_time - had_goal_at > _GIVE_UP_AFTER:
                search.start_over()
                return self.fail("found no way to the bucket" if bucket else "found no bucket")
            if trouble := progress.trouble:
                return self.fail(trouble)
            self.feedback_message = "heading for the bucket" if bucket else "searching"
            self.drive(*search.navigator.steer(robot.pose, robot.velocity, robot.dynamics))
            yield
        return self._judge_bump(search.bucket)

    def _touch(self, bucket: Bucket) -> Steps:
        """Face the bucket and creep up to it. Gives None if it turns out not to be the bucket."""
        robot, search, drive = self.robot, self._search, self.robot.dynamics
        self.feedback_message = "touching the bucket"
        yield from come_to_rest(self)
        offset = search.docking_offset(bucket)
        started = robot.mission_time
        facing = False
        while not robot.bumped:
            yield
            search.look()
            if search.bucket is not bucket:
                return None
            if offset is None or robot.mission_time - started > _STUCK_AFTER + 0.1 / self.touch_speed:
                return self.fail("could not get up to the bucket")
            if (gap := self._gap(bucket)) < -_BUMP_SLACK:
                search.tracker.forget(bucket)
                return self.fail("the bucket was not where it seemed to be")
            bearing = bearing_to_dock(robot.pose, bucket.centre, offset)
            facing = abs(bearing) < (0.4 if facing else 0.07)
            if facing:
                speed = max(approach_speed(gap - _CREEP_FROM, self.speed / 2, drive), self.touch_speed)
                self.drive(*steer_towards(bearing, speed, drive))
            else:
                self.drive(*search.navigator.turn(bearing, robot.pose, robot.velocity, drive))
        return self._judge_bump(bucket)

    def _gap(self, bucket: Bucket) -> float:
        return float(self.robot.spec.footprint.gaps(self.robot.pose.to_local(bucket.centre))) - bucket.radius

    def _judge_bump(self, bucket: Bucket | None) -> Status:
        self.drive()
        if (self._gap(bucket) if bucket else math.inf) < _BUMP_SLACK:
            self.feedback_message = "touched the bucket"
            return Status.SUCCESS
        self._search.note_bump()
        return self.fail("bumped into something that is not the bucket")
