"""Giving way to people: slowing, waiting, or stepping out of their way."""

import cmath
import math

import numpy as np

from missiontree.geometry import Cloud, Floats, Twist
from missiontree.geometry.arrays import Complexes, as_complex, as_points, thinned
from missiontree.navigation.estimates import Estimates
from missiontree.perception.people import BODY_RADIUS, BRISK, Track
from missiontree.planning.control.corridor import free_distance, free_distances
from missiontree.planning.control.sidestep import STEP, TIMES, Manoeuvre, Walk, best_sidestep

_NOTICE, _FARTHEST_WALK = 3.0, 2.0  # m to a person; m for which they are taken to walk straight on
_MARGIN, _TO_GO_ON = 0.09, 0.05  # m between the body and a person; m more, against stopping and starting
_HELD_UP, _LEAST_PACE = 0.17, 0.3  # m within which a person who stops is waiting to pass; m/s of going on
_IN_TURN = (5.0, 9.0)  # s of trying to let such a person by, and then of trying to go round them
# Someone who paces to and fro would keep it waiting for ever, so in the end it goes on, slowly.
_PATIENCE, _INSISTS_FOR, _GOT_ON = 9.0, 8.0, 1.5  # s of giving way; s; m
_STOPS_AT = 0.08  # m from the body, where a person is taken to wait
_SETTING_OFF = 0.2  # m/s that a robot which is turning on the spot will soon have
_SAME_WAY, _IN_FRONT = math.radians(60), math.radians(45)
_HAS_TO_WAIT, _SLIPS_BY = 0.62, 0.02  # m from the axle to their middle; m from the side to their middle
_REACH, _SPACING = 1.1, 0.05  # m, of the obstacles that a step aside must mind
_IN_THE_LANE = 0.08  # m from a person's line; something there will turn them
_SOON = np.array((0.0, 0.3, 0.6, 0.9))  # s, in which the robot may be unable to stop
_SWEEP_AGE = 0.15  # s by which a return is older than its scan, at a guess
_REMEMBERS, _TO_NOTICE, _STOPS_WITHIN = 60.0, 0.35, 0.13  # s since a brisk walker was seen; s; m
_WARY, _TO_STOP = 0.11, 1.6  # m/s; s
_NUDGE = 0.1  # s of a motion that show whom it closes on
_CREEP, _SPEED_PER_GAP, _TOO_NEAR = 0.04, 0.8, 0.06  # m/s of closing on a person; 1/s; m


class Yielder:
    def __init__(self, robot: Estimates, is_hurried: bool) -> None:
        self._robot, self.is_hurried = robot, is_hurried
        self._looked_at: Cloud | None = None
        self._share = 1.0  # of the wanted motion
        self._sidestep: Manoeuvre | None = None
        self._waited_near, self._waited, self._insists_until = robot.pose, 0.0, -math.inf

    @property
    def is_yielding(self) -> bool:
        return self._share < 1

    def adjust(self, wanted: Twist, bearing: float, to_go: float, obstacles: Floats) -> tuple[Twist, float]:
        """The motion to want instead, and the bearing that it turns to."""
        if self._robot.cloud is not self._looked_at:
            self._count_the_wait()
            self._looked_at = self._robot.cloud
            self._decide(max(wanted.linear, _SETTING_OFF * any(wanted)), bearing, to_go, obstacles)
        if step := self._sidestep:
            return step.first, step.first.angular * STEP * step.steps
        return Twist(self._share * wanted.linear, self._share * wanted.angular), bearing

    def _decide(self, speed: float, bearing: float, to_go: float, obstacles: Floats) -> None:
        """It takes the first of these that leaves everyone room: going on, half speed, waiting."""
        robot, footprint = self._robot, self._robot.spec.footprint
        lane = footprint.radius + BODY_RADIUS + _MARGIN + _TO_GO_ON * self.is_yielding
        current = self._sidestep.first if self._sidestep else Twist()
        self._share, self._sidestep = 1.0, None
        people = [each for each in robot.people if abs(self._local(each.place)) < _NOTICE]
        courses = [(each, velocity) for each in people if (velocity := _intent(robot, each))]
        onward = cmath.rect(1, robot.pose.theta + bearing)
        if speed:  # whoever comes up from behind must wait or go round
            courses = [(each, way) for each, way in courses if not _is_catching_up(robot, each, way, onward)]
        if not courses or robot.mission_time < self._insists_until:
            return
        local = robot.pose.to_local(obstacles)
        starts = np.array(
            [self._local(each.place + each.velocity * _lag(robot, each)) for each, _ in courses]
        )
        velocities = np.array([velocity for _, velocity in courses]) * cmath.rect(1, -robot.pose.theta)
        ways, paces = velocities / np.abs(velocities), np.abs(velocities)
        lengths = np.array([_clear_run(start, way, local) for start, way in zip(starts, ways, strict=True)])
        places = starts[:, None] + ways[:, None] * np.minimum(paces[:, None] * TIMES, lengths[:, None])
        is_walking = np.array([each.is_walking for each, _ in courses])
        for share in (1.0, 0.5, 0.0):
            distances = np.abs(np.minimum(share * speed * TIMES, to_go) * cmath.rect(1, bearing) - places)
            is_no_nearer = (distances.argmin(axis=1) == 0) & (is_walking | bool(share))
            has_room = is_no_nearer | (distances.min(axis=1) >= lane)
            if has_room.all():
                self._share = share
                return
        along = starts[~has_room] * cmath.rect(1, -bearing)  # which leaves out the one whom it follows
        is_beside = (np.abs(along) < _HAS_TO_WAIT) & (np.abs(along.imag) > footprint.radius + _SLIPS_BY)
        is_in_front = (np.abs(np.angle(along)) < _IN_FRONT) & ~is_beside
        if self.is_hurried and speed and not is_in_front.any():
            return  # it is quickest for both if it gets out ahead
        self._share = 0.0
        walks = [
            Walk(self._legs_on(person, place - start), start, start + way * _FARTHEST_WALK)
            for (person, _), start, way, place in zip(courses, starts, ways, places, strict=True)
        ]
        near = as_complex(thinned(local[np.abs(as_complex(local)) < _REACH], _SPACING))
        self._sidestep = best_sidestep(
            footprint, near, walks, lane + _TO_GO_ON, bearing, robot.room_behind, current
        )

    def _count_the_wait(self) -> None:
        robot = self._robot
        if robot.pose.distance_to(self._waited_near) > _GOT_ON:
            self._waited_near, self._waited, self._insists_until = robot.pose, 0.0, -math.inf
        if self._looked_at and self.is_yielding:
            self._waited += robot.cloud.time - self._looked_at.time
        if self._waited > _PATIENCE:
            self._waited, self._insists_until = 0.0, robot.mission_time + _INSISTS_FOR

    def _local(self, place: complex) -> complex:
        x, y, theta = self._robot.pose
        return (place - complex(x, y)) * cmath.rect(1, -theta)

    def _legs_on(self, person: Track, moves: Complexes) -> Complexes:
        """Their legs at each of the times, if they stop short of where the robot is now."""
        robot = self._robot
        legs: Complexes = _legs_now(robot, person)[:: 1 + len(person.returns) // 10] + moves[:, None]
        is_too_near = robot.spec.footprint.gaps(as_points(legs)).min(axis=1, initial=math.inf) < _STOPS_AT
        if is_too_near.any():
            last = max(int(is_too_near.argmax()) - 1, 0)
            legs[last:] = legs[last]
        return legs


def slowed_for_people(robot: Estimates, twist: Twist, is_hurried: bool = False) -> Twist:
    """The same arc, so slow that the body can stop short of wherever anyone's legs may soon be.

    Unless it `is_hurried`, it also allows for a brisk walker who turns round, or comes out of a doorway.
    """
    share, footprint, drive = 1.0, robot.spec.footprint, robot.dynamics
    if not is_hurried and robot.time - robot.people_tracker.brisk_at < _REMEMBERS:
        braking, delay = drive.max_wheel_acceleration, drive.command_delay + _TO_NOTICE
        speed = math.sqrt((braking * delay) ** 2 + 2 * braking * _STOPS_WITHIN) - braking * delay
        share = speed / max(abs(twist.linear), speed)
    for person in robot.people_tracker.possible_movers if any(twist) else ():
        as_seen = as_complex(robot.pose.to_local(person.returns))
        velocity = person.velocity * person.is_walking * cmath.rect(1, -robot.pose.theta)
        walking_on = _legs_now(robot, person) + velocity * _SOON[:, None]
        legs = np.vstack((as_seen, walking_on))  # they may also stop
        gaps = footprint.gaps(as_points(legs))
        nudged = (legs - twist.linear * _NUDGE) * cmath.rect(1, -twist.angular * _NUDGE)
        closing = (gaps - footprint.gaps(as_points(nudged))) / _NUDGE
        allowed = _CREEP + _SPEED_PER_GAP * np.maximum(gaps - _TOO_NEAR, 0.0)
        allowed[0] *= np.clip(2 * gaps[0] / _TOO_NEAR - 0.5, 0.02, 1.0)
        is_outside = np.logical_and.accumulate(gaps > -_TOO_NEAR, axis=0)
        share = min(share, 1 / (closing / allowed)[is_outside].max(initial=1.0))
        if not (as_seen.real * twist.linear < 0).all() and _may_cut_in(person, gaps, is_hurried):
            share = min(share, _WARY / max(abs(twist.linear), abs(twist.angular) * footprint.radius / 2))
    return Twist(share * twist.linear, share * twist.angular)


def _may_cut_in(person: Track, gaps: Floats, is_hurried: bool) -> bool:
    """Whether they could get in the way before the robot can stop. A brisk walker may even turn round."""
    nearest, pace = gaps.min(axis=1, initial=math.inf), person.recent_pace
    if pace < _LEAST_PACE or nearest[0] > _HELD_UP + pace * _TO_STOP:
        return False
    return bool(nearest[2] < nearest[1] or (pace > BRISK and person.is_person and not is_hurried))


def has_someone_behind(robot: Estimates) -> bool:
    """Too near for it to back any farther."""
    radius = robot.spec.footprint.radius
    mirrored = (robot.pose.to_local(person.returns) * (-1, 1) for person in robot.people)
    return any(free_distance(legs, radius, radius + _TOO_NEAR) < _HELD_UP for legs in mirrored)


def _intent(robot: Estimates, person: Track) -> complex:
    """How they walk, or would if the robot let them."""
    gap = robot.spec.footprint.gaps(robot.pose.to_local(person.returns)).min(initial=math.inf)
    if gap < _HELD_UP and person.course and person.still_for % sum(_IN_TURN) < _IN_TURN[0]:
        return person.course * max(_LEAST_PACE, abs(person.velocity))
    return person.velocity * person.is_walking


def _is_catching_up(robot: Estimates, person: Track, velocity: complex, onward: complex) -> bool:
    behind = complex(robot.pose.x, robot.pose.y) - person.place
    return max(abs(cmath.phase(velocity / onward)), abs(cmath.phase(behind / onward))) < _SAME_WAY


def _lag(robot: Estimates, person: Track) -> float:
    return (robot.time - person.time) * person.is_walking


def _legs_now(robot: Estimates, person: Track) -> Complexes:
    moved = person.velocity * min(robot.time - person.seen_at + _SWEEP_AGE, 0.6) * person.is_walking
    return as_complex(robot.pose.to_local(person.returns + as_points(moved)))


def _clear_run(start: complex, way: complex, obstacles: Floats) -> float:
    offsets = as_complex(obstacles) - start
    others = as_points(offsets[np.abs(offsets) > 2 * BODY_RADIUS])
    return min(float(free_distances(others, np.angle([way]), _IN_THE_LANE)[0]) - BODY_RADIUS, _FARTHEST_WALK)
