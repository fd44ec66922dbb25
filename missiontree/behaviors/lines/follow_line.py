import math
from collections import deque

from missiontree.geometry import Floats, Pose, Twist, wrap_angle
from missiontree.navigation.driving.progress import Progress
from missiontree.onboard.leaves import SIDES
from missiontree.onboard.moves import come_to_rest, drive_straight, turn_by
from missiontree.onboard.tape_action import TapeAction
from missiontree.perception.tape import SATURATED, EdgeTracker
from missiontree.planning.control.steering import above_friction
from missiontree.trees import Input, Status, Steps

_CLOSING = 0.018  # m along the edge over which the sensor is brought back to it
_SLOWEST_SHARE, _RECOVERY = 0.4, 0.06  # of the speed, when off the edge; m on it, to regain all of the speed
_LOST_AFTER, _JUST_PAST = 0.04, 0.025  # m with no tape; m beyond the last of it
_COURSE_SPAN, _COURSE_STEPS = 0.01, 6  # m between the headings that are kept, and how many
_CORNER = math.radians(50)  # from the course; no bend turns this much so soon, so it is a corner or the end
_MOST_FALSE_STARTS = 4
_HEADWAY = 0.03  # m


def _facing(place: Floats, heading: float) -> Pose:
    return Pose(float(place[0]), float(place[1]), heading)


class FollowLine(TapeAction):
    """Follow one edge of a line of tape, round bends and corners, and succeed where the tape stops.

    It runs CalibrateLight first if nothing has. Fail on a bump, or if there is no tape under the sensor or
    beside it at the start. FindLine can tell a gap from the end.
    """

    speed: Input[float] = Input(float, default=0.15, above=0, unit="m/s", doc="Top speed.")
    edge: Input[str] = Input(str, default="left", choices=tuple(SIDES), doc="At a fork it goes this way.")
    travel: Input[float | None] = Input(
        float, default=None, above=0, unit="m", doc="Succeed after driving this far."
    )

    def steps(self) -> Steps:
        robot, side = self.robot, SIDES[self.edge]
        if self._known.levels is None and (failure := (yield from self._calibrate())):
            return failure
        self._stop_at = robot.travelled + (self.travel or math.inf)
        course, last_seen, false_starts = robot.pose.theta, None, 0
        while false_starts < _MOST_FALSE_STARTS:
            self.feedback_message = "looking for the tape's edge"
            found = yield from self._swing_to_edge(side, course)
            if isinstance(found, Status):
                return found
            if found is None:
                self.feedback_message = "the tape stops here"
                return (
                    self.fail("there is no tape here. FindLine looks farther") if last_seen is None else None
                )
            heading = robot.pose.theta
            if last_seen is not None and abs(heading - course) > _CORNER / 2:  # the tape leads on from there
                heading += _facing(last_seen, heading).bearing_to(found)
            self._courses = deque([heading], maxlen=_COURSE_STEPS)
            self._last_seen = found
            if ending := (yield from self._track(EdgeTracker(_facing(found, heading), side))):
                return ending
            has_got_on = last_seen is None or math.dist(last_seen, self._last_seen) > _HEADWAY
            course, last_seen = self._courses[0], self._last_seen
            false_starts = 0 if has_got_on else false_starts + 1
            if failure := (yield from self._go_past(last_seen, course)):
                return failure
        return self.fail("keeps losing the tape at one place")

    def _track(self, tracker: EdgeTracker) -> Steps:
        """It ends with no status when it has lost the edge."""
        robot, progress = self.robot, Progress(self.robot, self.speed)
        noted_at = doubted_at = robot.travelled
        self.feedback_message = "on the tape"
        while robot.travelled < self._stop_at:
            if robot.bumped:
                return self.fail("bumped into something on the tape")
            if trouble := progress.trouble:
                return self.fail(trouble)
            if sample := self._sample():
                share = self._known.share(sample.percent)
                tracker.see(sample.place, share)
                if self._known.shows_tape(sample.percent):
                    self._last_seen = sample.place
                    self._known.add_crumb(sample.place)
                if not SATURATED < share < 1 - SATURATED:
                    doubted_at = robot.travelled
                is_corner = abs(tracker.edge.theta - self._courses[0]) > _CORNER
                if is_corner or math.dist(self._last_seen, sample.place) > _LOST_AFTER:
                    return None
                if robot.travelled - noted_at > _COURSE_SPAN:
                    noted_at = robot.travelled
                    self._courses.append(tracker.edge.theta)
            pace = min(_SLOWEST_SHARE + (robot.travelled - doubted_at) / _RECOVERY, 1.0)
            self.drive(*self._steer(tracker, pace * min(self.speed, self._top_speed)))
            yield
        return (yield from come_to_rest(self)) or Status.SUCCESS

    def _steer(self, tracker: EdgeTracker, speed: float) -> Twist:
        """Move the sensor along the edge, from where the commands on their way will have taken it."""
        pose, mount, drive = self.robot.next_pose, self._mount, self.robot.dynamics
        sensor = self._sensor_at(pose)
        edge = tracker.abreast_of(sensor)
        bearing = wrap_angle(edge.theta - math.atan(edge.to_local(sensor)[1] / _CLOSING) - pose.theta)
        angular = speed * math.sin(bearing) / mount.x
        twist = Twist(max(speed * math.cos(bearing) + angular * mount.y, 0.0), angular)
        return above_friction(drive.limited(twist), drive)

    def _go_past(self, last_seen: Floats, course: float) -> Steps:
        """Put the sensor just beyond the tape, so that a swing meets only tape that leads on."""
        robot = self.robot
        if failure := (yield from come_to_rest(self)):
            return failure
        if failure := (yield from turn_by(self, wrap_angle(course - robot.pose.theta))):
            return failure
        beyond = float(_facing(last_seen, course).to_local(self._sensor_at(robot.pose))[0])
        if failure := (yield from drive_straight(self, _JUST_PAST - beyond, self.speed)):
            return failure
        return (yield from come_to_rest(self))
