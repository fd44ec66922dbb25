import numpy as np

from missiontree.geometry import Floats, Path, wrap_angle
from missiontree.geometry.arrays import unit_vectors
from missiontree.navigation.driving.progress import Progress
from missiontree.navigation.estimates import can_range_ahead
from missiontree.onboard.moves import come_to_rest, drive_straight, turn_by
from missiontree.onboard.tape_action import TapeAction
from missiontree.planning.control.path_follower import PathFollower
from missiontree.trees import Input, Status, Steps

_ARC = unit_vectors(np.radians(np.linspace(0, 80, 9)))  # from straight ahead round to the left
_LOOKAHEAD, _ARRIVED = 0.04, 0.015  # m
_KEEP_OFF = 0.1  # m from whatever a range sensor finds ahead
_SMALLEST_ARC = 0.08  # m
_TURN_RATE = 2.5  # rad/s


class FindLine(TapeAction):
    """Look for tape straight ahead and then in a half circle, and stop on it, facing along it.

    With none in reach, it goes back to where it began, and fails. Unless CalibrateLight has run, it looks
    for black tape on a white floor.
    """

    reach: Input[float] = Input(float, default=0.2, at_least=0.05, unit="m", doc="How far to drive out.")
    speed: Input[float] = Input(float, default=0.18, above=0, unit="m/s", doc="Top speed.")
    only_new: Input[bool] = Input(bool, default=False, doc="Pass over tape that FollowLine has followed.")

    def steps(self) -> Steps:
        robot, start = self.robot, self.robot.pose
        if robot.bumped:
            return self.fail("something is in the way. Use BackUp to get clear")
        self._found: Floats | None = None
        if self._is_on_tape():
            return None
        self.feedback_message = "looking for tape"
        if failure := (yield from self._search(start.to_world(np.array(((0.0, 0.0), (self.reach, 0.0)))))):
            return failure
        if self._is_on_tape():
            return None
        radius = start.distance_to(robot.pose)
        for arc in (_ARC, _ARC[::-1] * (1, -1)) if radius > _SMALLEST_ARC else ():
            points = start.to_world(radius * arc)
            if self._found is None:
                failure = yield from self._drive_to(points[0])
                if failure := failure or (yield from self._search(points)):
                    return failure
        if (found := self._found) is not None:
            outward = start.theta + start.bearing_to(found)
            edge = (yield from self._drive_to(found, outward)) or (
                yield from self._swing_to_edge(1, robot.pose.theta)
            )
            if edge is not None:
                return edge if isinstance(edge, Status) else None
        failure = yield from self._drive_to(start.position, start.theta)
        return failure or self.fail(f"found no{' new' * self.only_new} tape within {self.reach:g} m")

    def _is_wanted(self, place: Floats) -> bool:
        return not (self.only_new and self._known.was_followed(place))

    def _is_on_tape(self) -> bool:
        light, place = self.robot.observation.light, self._sensor_at(self.robot.pose)
        if light and self._known.shows_tape(light.percent) and self._is_wanted(place):
            self.feedback_message = "on the tape"
            return True
        return False

    def _search(self, points: Floats) -> Steps:
        """Drive along these points until there is tape, or something in the way."""
        robot = self.robot
        follower = PathFollower(Path(points), min(self.speed, self._top_speed), _LOOKAHEAD)
        progress = Progress(robot, self.speed)
        while follower.remaining > _ARRIVED:
            sample = self._sample()
            if sample and self._known.share(sample.percent) > 0.5 and self._is_wanted(sample.place):
                self._found, self.feedback_message = sample.place, "found tape"
                break
            if trouble := "bumped into something" if robot.bumped else progress.trouble:
                return self.fail(trouble)
            twist = follower.steer(robot.pose, robot.velocity, robot.dynamics)
            if twist.linear and self._is_blocked():
                break
            self.drive(*twist)
            yield
        return (yield from come_to_rest(self))

    def _is_blocked(self) -> bool:
        return can_range_ahead(self.robot.spec) and self.robot.distance_ahead() < _KEEP_OFF

    def _drive_to(self, place: Floats, heading: float | None = None) -> Steps:
        robot = self.robot
        if (distance := robot.pose.distance_to(place)) > 2 * _ARRIVED:
            if failure := (yield from turn_by(self, robot.pose.bearing_to(place), _TURN_RATE)):
                return failure
            if failure := (yield from drive_straight(self, distance, self.speed, self._is_blocked)):
                return failure
        if heading is None:
            return None
        return (yield from turn_by(self, wrap_angle(heading - robot.pose.theta), _TURN_RATE))
