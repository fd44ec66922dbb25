"""Keeps the real footprint clear of obstacles: bends, slows or replaces the motion that a follower wants."""

import cmath
import math
from collections.abc import Callable

import numpy as np

from missiontree.geometry import DifferentialDrive, Floats, Footprint, Ints, Pose, Twist
from missiontree.geometry.arrays import Complexes, as_complex, as_points
from missiontree.planning.control.arcs import CLOSING, seen_after
from missiontree.planning.control.steering import SENSING_DELAY, approach_speed

# Gaps allow for the errors of sensing, so they are the same for a body of any size.
_LEAST_GAP = 0.02  # m
_AMPLE_GAP = 0.09  # m
_SUSPECT_SLACK, _BOLD_SLACK = 0.005, 0.08  # m; a surface that is only suspected may not be there
_TO_LEAVE_A_SHUFFLE = 0.005  # m more, so that a turn which only just fits does not start and stop
_HORIZON = 0.45  # m beyond the turning radius; farther things cannot be reached before the next look
_PROBES = (0.152, 0.38)  # m along the wanted arc, at which a quick test looks
_GENTLE_CURVATURE = 2.2  # 1/m; those two probes cover an arc up to this tight
_LEAST_REACH, _REACH_TIME = 0.08, 0.8  # m and s of each arc that is checked
_OVERRUN = 0.01  # m past the place where it means to stop
_SPEED_HEADROOM = 0.1  # m/s above the wanted speed, which the robot may still have
_FRACTIONS = np.linspace(0.2, 1.0, 5)  # of an arc, at which the body is placed
_NUDGES = np.array((0, 0.1, -0.1, 0.235, -0.235, 0.435, -0.435, 0.755, -0.755))  # rad a body radius
_NUDGE_COST, _CRAMP_COST = 0.716, 2.0  # for a nudge of 1; for an arc with no gap at all
_CREEP = 0.06  # m/s at the least gap
_BRAKED = 0.08  # m/s; from faster than this, a turn on the spot would not stay on the spot
_SPEED_PER_GAP = 2.5  # 1/s
_CAREFUL_TURN, _TURN_PER_GAP = 0.6, 25.0  # rad/s at the least gap; rad/s for each metre more
_TURN_ASIDE = 0.8  # rad/s, when it wanted to drive and must turn instead
_ALREADY_FACING, _EITHER_WAY = 0.05, 1.8  # rad; no turn is needed; the long way round is worth trying
_TURN_STEP = 0.1  # rad between the headings that are checked
_SHUFFLE = 0.3  # body radii
_SHUFFLE_TURNS = (0.0, 0.15, -0.15, 0.4, -0.4)  # rad
# In metres of room, against dithering: for going on the same way, for backing, and against each radian.
_SAME_WAY_BONUS, _BACKING_BONUS, _TURNING_PENALTY = 0.03, 0.002, 0.005


class Avoider:
    """A D-shaped body can fit where it cannot turn, so turns are checked as carefully as arcs."""

    def __init__(self, footprint: Footprint, room_behind: Callable[[], float] = lambda: math.inf) -> None:
        self._footprint = footprint
        self._room_behind = room_behind
        self._points: Complexes = np.empty(0, dtype=complex)
        self._slack = np.empty(0)
        self.has_stepped_in = False
        self._rooms: dict[int, tuple[complex, float]] = {}
        self._shuffle = 0.0  # direction of the shuffle under way
        self._long_way = 0.0  # direction of a turn that is going the long way round

    def set_obstacles(self, seen: Floats, suspected: Floats, is_bold: bool = False) -> None:
        """A bold robot may brush through what is only suspected."""
        self._points = as_complex(np.concatenate((seen, suspected)))
        self._slack = np.zeros(len(self._points))
        self._slack[len(seen) :] = _BOLD_SLACK if is_bold else _SUSPECT_SLACK
        self._rooms.clear()

    def adjust(
        self,
        wanted: Twist,
        pose: Pose,
        velocity: Twist,
        drive: DifferentialDrive,
        turn_needed: float,
        to_go: float = math.inf,
    ) -> Twist:
        """A safe motion near the wanted one, or a standstill if the robot is hemmed in.

        `turn_needed` is the bearing of where it is trying to go, and it will stop after `to_go` metres.
        """
        if self._is_plainly_clear(pose, wanted) or not len(near := self._near(pose)):
            self._shuffle = self._long_way = 0.0
            self.has_stepped_in = False
            return wanted
        self.has_stepped_in = True
        delay = drive.command_delay + SENSING_DELAY
        pose = pose.advanced(velocity.linear * delay, velocity.angular * delay)
        local = (self._points[near] - complex(pose.x, pose.y)) * cmath.rect(1, -pose.theta)
        view = _View(self._footprint, local, self._slack[near])
        if wanted.linear and (arc := self._best_arc(view, wanted, velocity, to_go)):
            self._shuffle = self._long_way = 0.0
            self.has_stepped_in = math.dist(arc, wanted) > 1e-6
            return drive.limited(arc)
        rate = abs(wanted.angular) if wanted.linear == 0 else _TURN_ASIDE
        return self._turn(view, turn_needed, rate, velocity) or self._make_room(view, drive)

    def _near(self, pose: Pose) -> Ints:
        distances = np.abs(self._points - complex(pose.x, pose.y))
        near: Ints = (distances < self._footprint.turning_radius + _HORIZON).nonzero()[0]
        return near

    def _is_plainly_clear(self, pose: Pose, wanted: Twist) -> bool:
        """A cheap test that spares most ticks the search over arcs."""
        ample, here = self._footprint.turning_radius + _AMPLE_GAP, complex(pose.x, pose.y)
        if wanted.linear == 0 or abs(wanted.angular) > _GENTLE_CURVATURE * wanted.linear:
            return self._has_room(0, here, ample + abs(wanted.linear))
        bend = wanted.angular / wanted.linear / 2
        return all(
            self._has_room(probe, here + cmath.rect(along, pose.theta + along * bend), ample)
            for probe, along in enumerate(_PROBES)
        )

    def _has_room(self, probe: int, place: complex, wanted: float) -> bool:
        """The room that this probe last found is used up before it measures again."""
        measured_at, room = self._rooms.get(probe, (place, 0.0))
        if room - abs(place - measured_at) <= wanted:
            room = float(np.abs(self._points - place).min(initial=math.inf))
            self._rooms[probe] = (place, room)
        return room > wanted

    def _best_arc(self, view: "_View", wanted: Twist, velocity: Twist, to_go: float) -> Twist | None:
        curvatures = wanted.angular / wanted.linear + _NUDGES / self._footprint.radius
        way, top_speed = math.copysign(1.0, wanted.linear), abs(wanted.linear)
        reach = _LEAST_REACH + _REACH_TIME * min(max(way * velocity.linear, 0.0), top_speed + _SPEED_HEADROOM)
        along = way * min(reach, to_go + _OVERRUN) * _FRACTIONS
        gaps = view.gaps_after(along, along * curvatures[:, None])
        least = gaps.min(axis=1)
        cramped = np.maximum(1 - gaps / _AMPLE_GAP, 0).sum(axis=1) / len(_FRACTIONS)
        costs = np.where(
            least >= view.floor, _NUDGE_COST * np.abs(_NUDGES) + _CRAMP_COST * cramped**2, np.inf
        )
        if math.isinf(costs[best := int(costs.argmin())]):
            return Twist() if way * velocity.linear > _CREEP else None
        speed = way * min(top_speed, _CREEP + _SPEED_PER_GAP * max(float(least[best]) - _LEAST_GAP, 0.0))
        return Twist(speed, speed * float(curvatures[best]))

    def _turn(self, view: "_View", angle: float, rate: float, velocity: Twist) -> Twist | None:
        if abs(velocity.linear) > _BRAKED:
            return Twist()
        if abs(angle) < _ALREADY_FACING:
            return None
        options = [angle] if abs(angle) < _EITHER_WAY else [angle, angle - math.copysign(math.tau, angle)]
        if self._long_way:
            options.sort(key=lambda option: option * self._long_way < 0)
        for option in options:
            turns = option * np.linspace(0, 1, 2 + int(abs(option) / _TURN_STEP))[1:]
            least = float(view.gaps_after(np.zeros_like(turns), turns).min())
            if least >= (view.floor + _TO_LEAVE_A_SHUFFLE if self._shuffle else view.floor):
                self._shuffle, self._long_way = 0.0, (option if option != angle else 0.0)
                safe_rate = _CAREFUL_TURN + _TURN_PER_GAP * max(least - _LEAST_GAP, 0.0)
                return Twist(0.0, math.copysign(min(rate, safe_rate), option))
        return None

    def _make_room(self, view: "_View", drive: DifferentialDrive) -> Twist:
        """Shuffle on, back or round, towards a spot with more room to turn."""
        along = np.repeat((1, -1), len(_SHUFFLE_TURNS)) * _SHUFFLE * self._footprint.radius
        turns = np.tile(_SHUFFLE_TURNS, 2)
        gaps = view.gaps_after(along[:, None] * _FRACTIONS, turns[:, None] * _FRACTIONS).min(axis=1)
        room = view.room_after(2 * along, turns) - _TURNING_PENALTY * np.abs(turns)
        room += _SAME_WAY_BONUS * (along * self._shuffle > 0) + _BACKING_BONUS * (along < 0)
        room = np.where((gaps >= view.floor) & (-along < max(self._room_behind(), 0.0)), room, -np.inf)
        if not np.isfinite(room.max()):
            return Twist()
        best = int(room.argmax())
        self._shuffle = float(along[best])
        speed = approach_speed(self._shuffle, _CREEP, drive)
        return Twist(speed, speed * float(turns[best] / along[best]))


class _View:
    """Nearby obstacles in the body's frame."""

    def __init__(self, footprint: Footprint, points: Complexes, slack: Floats) -> None:
        self._footprint = footprint
        self._points = points
        gaps = footprint.gaps(as_points(points)) + slack
        self.floor, self._slack = _LEAST_GAP, slack
        if gaps.min() >= _LEAST_GAP + CLOSING:
            return
        is_suspect = (slack > 0) | (gaps < 0)  # nothing real is inside the body
        # A body that is already too close may do anything that brings it no closer. Being close to a mere
        # suspect must not let it get as close to what it has seen.
        self.floor = min(_LEAST_GAP, float(gaps[~is_suspect].min(initial=math.inf)) - CLOSING)
        shortfall = self.floor + CLOSING - float(gaps[is_suspect].min(initial=math.inf))
        self._slack = slack + is_suspect * max(shortfall, 0.0)

    def gaps_after(self, along: Floats, turns: Floats) -> Floats:
        """The body's least gap at the end of each arc."""
        local = as_points(seen_after(self._points, along, turns))
        gaps: Floats = (self._footprint.gaps(local) + self._slack).min(axis=-1)
        return gaps

    def room_after(self, along: Floats, turns: Floats) -> Floats:
        """The axle's distance from the nearest obstacle at the end of each arc."""
        room: Floats = (np.abs(seen_after(self._points, along, turns)) + self._slack).min(axis=-1)
        return room
