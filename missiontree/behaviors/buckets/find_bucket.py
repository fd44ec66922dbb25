from missiontree.geometry import Point
from missiontree.geometry.arrays import lengths
from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotAction
from missiontree.perception.bucket_sizes import WantedSize
from missiontree.perception.bucket_tracker import Bucket, BucketTracker
from missiontree.perception.circles import find_circles
from missiontree.trees import Input, Memory, Output, Status, Steps

_SCANS_PER_SEARCH = 3  # while it is on its way to one, the other scans are searched only there
_SCANS_PER_ODD_SEARCH = 9  # for things of other sizes
_CLEARLY_ROUND = 8.0  # the score at which one of those is worth telling of
_WARN_AFTER = 40.0  # s; the course's time may run out before the search does
_SAME_BUCKET = 0.25  # m


class FindBucket(RobotAction):
    """Watch the lidar's scans for a bucket, without moving, and succeed once one is surely the right size.

    Run it beside a leaf that drives, to search. When its patience ends, it takes the best of any doubtful
    matches and reports that, or else fails.
    """

    needs = (Sensor.LIDAR,)
    drives = False
    radius: Input[float] = Input(float, default=0.12, above=0, unit="m", doc="The bucket's nominal radius.")
    min_radius: Input[float | None] = Input(
        float, default=None, above=0, unit="m", doc="With max_radius, a range in place of the radius."
    )
    max_radius: Input[float | None] = Input(float, default=None, above=0, unit="m", doc="With min_radius.")
    patience: Input[float] = Input(float, default=3.0, at_least=0, unit="s", doc="How long to watch for.")
    seen: Memory[BucketTracker] = Memory(
        BucketTracker, doc="The round things so far, to share with DockAtBucket."
    )
    touched: Memory[list[Point]] = Memory(
        list, unit="m", doc="Places to pass over, as DockAtBucket collects them."
    )
    place: Output[Point] = Output(Point, default=None, unit="m", doc="Its centre, in the map's frame.")
    found_radius: Output[float] = Output(float, default=None, unit="m", doc="As measured.")
    hunch: Output[Point | None] = Output(
        Point, default=None, unit="m", doc="Meanwhile, a place worth a closer look, for ChooseLookout."
    )

    def validate(self) -> None:
        self._wanted()

    def steps(self) -> Steps:
        robot, tracker, wanted, scans = self.robot, self.seen, self._wanted(), 0
        started, hunch, has_warned = robot.mission_time, None, False
        self.hunch = None
        while True:
            is_last_look = robot.mission_time - started >= self.patience
            if tracker.is_new(robot.cloud) and (is_last_look or robot._turns.take("buckets")):
                tracker.look(
                    robot.cloud, wanted.radii, robot.rng, hunch if scans % _SCANS_PER_SEARCH else None
                )
                scans += 1
                matches = self._matches(tracker, wanted)
                if sure := [bucket for bucket in matches if wanted.is_sure_of(bucket)]:
                    self._take(min(sure, key=wanted.misfit))
                    return None
                hunch = next(filter(wanted.is_worth_a_closer_look, matches), None)
                self.hunch = self._on_map(hunch) if hunch else None
                self.feedback_message = "heading for the bucket" if hunch else "searching"
                robot.draw(
                    "bucket", "circles", [(*each.centre, each.radius) for each in matches if each.is_believed]
                )
                if scans % _SCANS_PER_ODD_SEARCH == 1 and not matches:
                    self._note_odd_sizes(tracker, wanted)
                    if tracker.odd_one and not has_warned and robot.mission_time - started > _WARN_AFTER:
                        robot.report(f"So far it has {self._why_none(tracker, wanted)}.")
                        has_warned = True
            if is_last_look:
                return self._settle(tracker, wanted)
            yield

    def _wanted(self) -> WantedSize:
        return WantedSize.of(self.radius, self.min_radius, self.max_radius)

    def _matches(self, tracker: BucketTracker, wanted: WantedSize) -> list[Bucket]:
        """The likeliest first."""
        touched = [Point.parse(place).position for place in self.touched]
        matches = [
            bucket
            for bucket in tracker.candidates
            if wanted.allows(bucket)
            and all(lengths(self._on_map(bucket).position - place) > _SAME_BUCKET for place in touched)
        ]
        return sorted(matches, key=lambda bucket: -bucket.evidence)

    def _note_odd_sizes(self, tracker: BucketTracker, wanted: WantedSize) -> None:
        assert tracker.stacked is not None
        for radius in wanted.other_radii:
            for circle in find_circles(tracker.stacked, radius, self.robot.rng):
                is_odd = not wanted.least <= circle.radius <= wanted.most
                if is_odd and circle.score > (tracker.odd_one.score if tracker.odd_one else _CLEARLY_ROUND):
                    tracker.odd_one = circle

    def _settle(self, tracker: BucketTracker, wanted: WantedSize) -> Status | None:
        believed = [bucket for bucket in self._matches(tracker, wanted) if bucket.is_believed]
        if not believed:
            return self.fail(self._why_none(tracker, wanted))
        best = min(believed, key=wanted.misfit)
        if not wanted.low <= best.radius <= wanted.high:
            self.robot.report(
                f"No bucket was a sure match. The best has a radius of {best.radius:.3f} m, "
                f"where {wanted.low:.3f} to {wanted.high:.3f} m was wanted."
            )
        self._take(best)
        return None

    def _why_none(self, tracker: BucketTracker, wanted: WantedSize) -> str:
        if self.touched and any(bucket.is_believed for bucket in tracker.candidates):
            return "found no bucket but those already touched"
        if (odd := tracker.odd_one) is None:
            return "found no bucket"
        return (
            f"found no bucket of radius {wanted.least:.2f} to {wanted.most:.2f} m, "
            f"but saw a round thing of radius {odd.radius:.2f} m. "
            "To take that, give its radius, or min_radius and max_radius"
        )

    def _take(self, bucket: Bucket) -> None:
        self.place, self.found_radius, self.hunch = self._on_map(bucket), bucket.radius, None
        self.feedback_message = f"radius {bucket.radius:.3f} m"
        self.robot.draw("bucket", "circles", [(*bucket.centre, bucket.radius)])

    def _on_map(self, bucket: Bucket) -> Point:
        return Point(*self.robot.navigation.localizer.frame.to_world(bucket.centre).tolist())
