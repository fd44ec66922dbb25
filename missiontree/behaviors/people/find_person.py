import math

from missiontree.geometry import Point
from missiontree.geometry.arrays import as_points
from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotAction
from missiontree.perception.legs import standing_pairs
from missiontree.perception.people import Track
from missiontree.trees import Input, Output, Steps

_HALF_VIEW = math.radians(65)
_SCANS_TO_AGREE, _SAME_PAIR = 2, 0.25  # a count; m
_OVERLAP = 2.0  # s for which one person may be tracked twice
_TO_WALK_IN = 0.3  # m that someone may have walked before the robot can tell


class FindPerson(RobotAction):
    """Pick out the person ahead of the robot, by their legs.

    Someone who walks is surely a person. With nobody walking, it takes the one thing that looks like a pair
    of legs. If several do, it waits to see which moves.
    """

    needs = (Sensor.LIDAR,)
    drives = False
    within: Input[float] = Input(float, default=1.6, above=0, unit="m", doc="How far away they may be.")
    near: Input[Point | None] = Input(
        Point, default=None, unit="m", doc="Look all round this place, instead of ahead of the robot."
    )
    patience: Input[float] = Input(float, default=10.0, above=0, unit="s", doc="How long to look.")
    lost: Input[Track | None] = Input(
        Track, default=None, doc="Someone to find again, if it is not just anyone."
    )
    person: Output[Track] = Output(Track, default=None, doc="For TrackPerson.")

    def steps(self) -> Steps:
        robot, started = self.robot, self.robot.mission_time
        tracker, looked_at = robot.people_tracker, None
        agreed: list[complex] = []  # where the latest scans have shown one pair
        while True:
            if movers := [each for each in tracker.movers if self._could_be(each)]:
                mover = min(movers, key=lambda each: self._distance_to(each.place))
                self.person = mover if mover.is_person else tracker.adopt(mover.place, robot.recent_clouds)
                return None
            is_last_look = robot.mission_time - started > self.patience
            if tracker.legs and (tracker.legs is not looked_at or is_last_look):
                looked_at = tracker.legs
                pairs = [place for place in standing_pairs(looked_at).tolist() if self._is_in_view(place)]
                pairs = [
                    place
                    for place in pairs
                    if all(abs(place - each.place) > _SAME_PAIR for each in robot.people)
                ]
                is_alone = len(pairs) == 1 and self.near is None
                agreed = (
                    [*(each for each in agreed if abs(each - pairs[0]) < _SAME_PAIR), *pairs]
                    if is_alone
                    else []
                )
                if len(agreed) >= _SCANS_TO_AGREE or (pairs and is_last_look):
                    self.person = tracker.adopt(min(pairs, key=self._distance_to), robot.recent_clouds)
                    return None
            if is_last_look:
                where = "there" if self.near else "ahead"
                return self.fail(f"saw nobody within {self.within:g} m {where}")
            yield

    def _could_be(self, mover: Track) -> bool:
        if lost := self.lost:  # whoever was in view at the same time is someone else
            is_new = mover.is_person and mover.born_at > lost.plainly_seen_at - _OVERLAP
            return is_new and self._is_in_view(mover.place)
        return self._is_in_view(mover.place, _TO_WALK_IN)

    def _distance_to(self, place: complex) -> float:
        robot, near = self.robot, self.near
        return math.dist(
            robot.navigation.localizer.frame.to_world(as_points(place)), near or robot.map_pose[:2]
        )

    def _is_in_view(self, place: complex, slack: float = 0.0) -> bool:
        is_ahead = abs(self.robot.pose.bearing_to(as_points(place))) < _HALF_VIEW
        return (is_ahead or self.near is not None) and self._distance_to(place) < self.within + slack
