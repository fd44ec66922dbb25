import math

import numpy as np

from missiontree.geometry import Floats, wrap_angle
from missiontree.navigation.estimates import can_range_ahead
from missiontree.onboard.moves import come_to_rest, drive_straight, turn_by
from missiontree.onboard.tape_action import TapeAction
from missiontree.trees import Input, Status, Steps

_ASIDE = 0.75  # of the reach, that it looks to each side
_KEEP_OFF = 0.1  # m from whatever a range sensor finds ahead
_NOT_WORTH_DRIVING = 0.01  # m


class FindLine(TapeAction):
    """Look for tape ahead and to both sides, and stop on it, facing about the same way as before.

    With none in reach, it goes back to where it began, and fails. Unless CalibrateLight has run, it looks
    for black tape on a white floor.
    """

    reach: Input[float] = Input(float, default=0.2, above=0, unit="m", doc="How far ahead of the sensor.")
    speed: Input[float] = Input(float, default=0.15, above=0, unit="m/s", doc="Top speed.")
    only_new: Input[bool] = Input(bool, default=False, doc="Pass over tape that FollowLine has followed.")

    def steps(self) -> Steps:
        robot, start = self.robot, self.robot.pose
        if robot.bumped:
            return self.fail("something is in the way. BackUp gets clear")
        self._found: Floats | None = None
        if self._has_found():
            return None
        aside = max(_ASIDE * self.reach - self._mount.x, 2 * _NOT_WORTH_DRIVING)
        for across in (0.0, aside, -aside):
            ahead = self.reach if not across else start.inverse().compose(robot.pose).x
            if failure := (yield from self._search_towards(start.to_world(np.array((ahead, across))))):
                return failure
            if self._found is not None:
                if not across:
                    return None
                if failure := (yield from self._drive_to(self._found, start.theta)):
                    return failure
                if isinstance(edge := (yield from self._swing_to_edge(1, start.theta)), Status):
                    return edge
                if edge is not None:
                    return None
                self._found = None  # only a speck
        failure = yield from self._drive_to(start.position, start.theta)
        return failure or self.fail(f"found no{' new' * self.only_new} tape within {self.reach:g} m")

    def _has_found(self) -> bool:
        if self._found is None and (sample := self._sample()):
            is_wanted = not (self.only_new and self._known.was_followed(sample.place))
            if is_wanted and self._known.share(sample.percent) > 0.5:
                self._found, self.feedback_message = sample.place, "found tape"
        return self._found is not None

    def _must_stop(self) -> bool:
        robot = self.robot
        return self._has_found() or (can_range_ahead(robot.spec) and robot.distance_ahead() < _KEEP_OFF)

    def _search_towards(self, place: Floats) -> Steps:
        robot, speed = self.robot, min(self.speed, self._top_speed)
        self.feedback_message = "looking for tape"
        turn = robot.pose.bearing_to(place)
        if abs(turn) > 0.75 * math.pi:  # so that the sensor swings across the way ahead, and not the way back
            turn = -abs(turn) if turn < 0 else turn - math.tau
        if failure := (yield from turn_by(self, turn, speed / self._mount.x, self._has_found)):
            return failure
        distance = robot.pose.distance_to(place)
        return (yield from drive_straight(self, distance, speed, self._must_stop)) or (
            yield from come_to_rest(self)
        )

    def _drive_to(self, place: Floats, heading: float) -> Steps:
        robot = self.robot
        if (distance := robot.pose.distance_to(place)) > _NOT_WORTH_DRIVING:
            if failure := (yield from turn_by(self, robot.pose.bearing_to(place), 2.5)):
                return failure
            if failure := (yield from drive_straight(self, distance, self.speed)):
                return failure
        return (yield from turn_by(self, wrap_angle(heading - robot.pose.theta), 2.5))
