from missiontree.geometry import Point
from missiontree.hal import Sensor
from missiontree.navigation.driving.approach import Approach
from missiontree.navigation.driving.driver import Driver
from missiontree.navigation.driving.yielding import slowed_for_people
from missiontree.navigation.stride import Stride
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import come_to_rest
from missiontree.perception.bucket_tracker import Bucket, BucketTracker
from missiontree.planning.control.steering import approach_speed, steer_towards
from missiontree.planning.search.docking import bearing_to_dock
from missiontree.trees import Input, Memory, Status, Steps

_LOOK_EVERY = (0.1, 0.39)  # m and s
_CREEP_FROM = 0.04  # m before the bucket
_BUMP_SLACK = 0.04  # m by which the bucket may be nearer or farther than it looks
_MISMEASURED = 0.01  # m of radius; a short, distant arc can make a wider thing pass for the bucket
_FACING, _NO_LONGER_FACING = 0.07, 0.4  # rad
_TOUCHING, _PUSH = 0.01, 0.05  # m of gap by the lidar, and of the wheels' travel from then on
_GONE = "there is no bucket at that place after all. FindBucket can look again"


class DockAtBucket(RobotAction):
    """Drive round whatever is in the way to a bucket, and touch it gently.

    The bumper proves the touch. With no bumpers, the robot pushes on for a few centimetres to make sure.
    """

    needs = (Sensor.LIDAR,)
    place: Input[Point] = Input(Point, unit="m", doc="Its centre in the map's frame, as from FindBucket.")
    radius: Input[float] = Input(float, default=0.12, above=0, unit="m", doc="Its radius.")
    speed: Input[float] = Input(float, default=0.28, above=0, unit="m/s", doc="Top speed.")
    touch_speed: Input[float] = Input(float, default=0.04, above=0, unit="m/s", doc="Speed at the touch.")
    seen: Memory[BucketTracker] = Memory(
        BucketTracker, doc="The round things so far, to share with FindBucket."
    )
    touched: Memory[list[Point]] = Memory(
        list, unit="m", doc="It adds the place, for FindBucket to pass over."
    )

    def steps(self) -> Steps:
        robot = self.robot
        bucket = self.seen.assume(robot.navigation.localizer.frame.to_local(self.place.position), self.radius)
        self._stride = Stride(robot, *_LOOK_EVERY)
        approach = Approach(robot.navigation, bucket, self.speed)
        chosen_radius = bucket.radius if bucket.radius_weight else None
        self.feedback_message = "heading for the bucket"
        while not robot.bumped:
            if not self._is_still_there(bucket):
                return self.fail(_GONE)
            if chosen_radius and abs(bucket.radius - chosen_radius) > _MISMEASURED:
                return self.fail(
                    f"from nearer, its radius is {bucket.radius:.3f} m. FindBucket can choose again"
                )
            twist = approach.steer()
            if approach.has_arrived:
                return (yield from self._touch(bucket, approach))
            if approach.trouble:
                return self.fail(approach.trouble)
            self.drive(*twist)
            yield
        return self._judge_bump(bucket)

    def _touch(self, bucket: Bucket, approach: Approach) -> Steps:
        robot, is_facing = self.robot, approach.can_run_in
        self.feedback_message = "touching the bucket"
        if not approach.can_run_in and (failure := (yield from come_to_rest(self))):
            return failure
        if (offset := approach.berth().offset_from(robot.map_pose)) is None:
            robot.navigation.surroundings.note_snag(robot.map_pose.position)
            return self.fail("there is no room to get up to the bucket from this side")
        driver = Driver(robot, self.touch_speed)
        apart_at = robot.travelled
        while not robot.bumped:
            gap = self._gap(bucket)
            if gap > _TOUCHING or Sensor.BUMPERS in robot.spec.sensors:
                apart_at = robot.travelled
            elif robot.travelled - apart_at > _PUSH and gap > -_BUMP_SLACK:
                break  # a light bucket gives way, and so never holds the robot back
            if not self._is_still_there(bucket) or gap < -_BUMP_SLACK:
                self.seen.forget(bucket)
                return self.fail(_GONE)
            if trouble := driver.trouble:
                return self.fail(trouble)
            bearing = bearing_to_dock(robot.pose, bucket.centre, offset)
            if is_facing := abs(bearing) < (_NO_LONGER_FACING if is_facing else _FACING):
                speed = max(approach_speed(gap - _CREEP_FROM, self.speed, robot.dynamics), self.touch_speed)
                self.drive(*slowed_for_people(robot, steer_towards(bearing, speed, robot.dynamics)))
            else:
                driver.look_around()
                self.drive(*driver.turn(bearing))
            yield
        return self._judge_bump(bucket)

    def _is_still_there(self, bucket: Bucket) -> bool:
        if self.seen.is_new(self.robot.cloud) and self._stride.is_due and self.robot._turns.take("buckets"):
            self._stride.take()
            self.seen.look(self.robot.cloud, [bucket.radius], self.robot.rng, bucket)
            self.robot.draw("bucket", "circles", [(*bucket.centre, bucket.radius)])
        return bucket in self.seen.candidates

    def _gap(self, bucket: Bucket) -> float:
        return float(self.robot.spec.footprint.gaps(self.robot.pose.to_local(bucket.centre))) - bucket.radius

    def _judge_bump(self, bucket: Bucket) -> Status:
        self.drive()
        if self._gap(bucket) >= _BUMP_SLACK or not bucket.radius_weight:
            return self.fail("bumped into something that is not the bucket. Use BackUp to get clear")
        place = self.robot.navigation.localizer.frame.to_world(bucket.centre)
        self.touched = [*self.touched, Point(*place.tolist())]
        self.feedback_message = "touched the bucket"
        return Status.SUCCESS
