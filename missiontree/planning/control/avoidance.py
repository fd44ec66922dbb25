"""Keeps the real footprint clear of obstacles: bends, slows or replaces the motion that a follower wants."""

import cmath
import math

import numpy as np

from missiontree.geometry import DifferentialDrive, Floats, Footprint, Pose, Twist
from missiontree.geometry.arrays import Complexes, as_complex, as_points
from missiontree.planning.control.steering import approach_speed

_LEAST_GAP = 0.02  # m
_AMPLE_GAP = 0.09  # m
_SUSPECT_SLACK = 0.04  # m; the middle of an unknown cell may be nearer than anything real
_NUDGES = np.array((0, 0.6, -0.6, 1.4, -1.4, 2.6, -2.6, 4.5, -4.5))  # changes of curvature, 1/m
_FRACTIONS = np.linspace(0.2, 1.0, 5)
_PROBES = (0.152, 0.38)  # m along the wanted arc
_CREEP = 0.06  # m/s
_SHUFFLE = 0.05  # m


class Avoider:
    """A D-shaped body can fit where it cannot turn, so turns are checked as carefully as arcs."""

    def __init__(self, footprint: Footprint) -> None:
        self._footprint = footprint
        self._points: Complexes = np.empty(0, dtype=complex)
        self._slack = np.empty(0)
        self._shuffle = 0.0  # direction of the shuffle under way
        self._long_way = 0.0  # direction of a turn that is going the long way round

    def set_obstacles(self, seen: Floats, suspected: Floats) -> None:
        self._points = as_complex(np.concatenate((seen, suspected)))
        self._slack = np.repeat((0.0, _SUSPECT_SLACK), (len(seen), len(suspected)))

    def adjust(
        self, wanted: Twist, pose: Pose, velocity: Twist, drive: DifferentialDrive, turn_needed: float
    ) -> Twist:
        """A safe motion near the wanted one, or a standstill if the robot is hemmed in.

        `turn_needed` is the bearing of where it is trying to go.
        """
        offsets = self._points - complex(pose.x, pose.y)
        near = np.abs(offsets) < self._footprint.turning_radius + 0.45
        if not len(offsets := offsets[near]) or self._is_plainly_clear(offsets, pose.theta, wanted):
            self._shuffle = self._long_way = 0.0
            return wanted
        delay = drive.command_delay + 0.04
        pose = pose.advanced(velocity.linear * delay, velocity.angular * delay)
        local = (self._points[near] - complex(pose.x, pose.y)) * cmath.rect(1, -pose.theta)
        view = _View(self._footprint, local, self._slack[near])
        if wanted.linear > 0 and (arc := self._best_arc(view, wanted, velocity)):
            self._shuffle = self._long_way = 0.0
            return drive.limited(arc)
        rate = abs(wanted.angular) if wanted.linear == 0 else 0.8
        return self._turn(view, turn_needed, rate, velocity) or self._make_room(view, drive)

    def _is_plainly_clear(self, offsets: Complexes, heading: float, wanted: Twist) -> bool:
        """A cheap test that spares most ticks the search over arcs."""
        ample = self._footprint.turning_radius + _AMPLE_GAP
        if wanted.linear == 0 or abs(wanted.angular) > 2.2 * wanted.linear:
            return bool(np.abs(offsets).min() > ample + wanted.linear)
        bend = wanted.angular / wanted.linear / 2
        return all(
            np.abs(offsets - cmath.rect(along, heading + along * bend)).min() > ample for along in _PROBES
        )

    def _best_arc(self, view: "_View", wanted: Twist, velocity: Twist) -> Twist | None:
        curvatures = wanted.angular / wanted.linear + _NUDGES
        reach = 0.08 + 0.8 * min(max(velocity.linear, 0.0), wanted.linear + 0.1)
        along = reach * _FRACTIONS
        gaps = view.gaps_after(along, along * curvatures[:, None])
        least = gaps.min(axis=1)
        cramped = np.maximum(1 - gaps / _AMPLE_GAP, 0).sum(axis=1) / len(_FRACTIONS)
        costs = np.where(least >= view.floor, 0.12 * np.abs(_NUDGES) + 2 * cramped**2, np.inf)
        if math.isinf(costs[best := int(costs.argmin())]):
            return Twist() if velocity.linear > _CREEP else None
        speed = min(wanted.linear, _CREEP + 2.5 * max(float(least[best]) - _LEAST_GAP, 0.0))
        return Twist(speed, speed * float(curvatures[best]))

    def _turn(self, view: "_View", angle: float, rate: float, velocity: Twist) -> Twist | None:
        if abs(velocity.linear) > _CREEP + 0.02:
            return Twist()  # braking first keeps the turn on the spot that was checked
        if abs(angle) < 0.05:
            return None
        options = [angle] if abs(angle) < 1.8 else [angle, angle - math.copysign(math.tau, angle)]
        if self._long_way:
            options.sort(key=lambda option: option * self._long_way < 0)
        for option in options:
            turns = option * np.linspace(0, 1, 2 + int(abs(option) / 0.1))[1:]
            least = float(view.gaps_after(np.zeros_like(turns), turns).min())
            if least >= (view.floor + 0.005 if self._shuffle else view.floor):
                self._shuffle, self._long_way = 0.0, (option if option != angle else 0.0)
                return Twist(0.0, math.copysign(min(rate, 0.6 + 25 * max(least - _LEAST_GAP, 0.0)), option))
        return None

    def _make_room(self, view: "_View", drive: DifferentialDrive) -> Twist:
        """Shuffle on, back or round, towards a spot with more room to turn."""
        along = np.repeat((_SHUFFLE, -_SHUFFLE), 5)
        turns = np.tile((0.0, 0.15, -0.15, 0.4, -0.4), 2)
        gaps = view.gaps_after(along[:, None] * _FRACTIONS, turns[:, None] * _FRACTIONS).min(axis=1)
        room = view.room_after(2 * along, turns) + 0.03 * (along * self._shuffle > 0) + 0.002 * (along < 0)
        room = np.where(gaps >= view.floor, room - 0.005 * np.abs(turns), -np.inf)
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
        self._slack = slack
        # A body that is already too close may do anything that brings it no closer.
        self.floor = min(_LEAST_GAP, float((footprint.gaps(as_points(points)) + slack).min()) - 0.001)

    def gaps_after(self, along: Floats, turns: Floats) -> Floats:
        """The body's least gap at the end of each arc."""
        local = as_points(self._seen_from(along, turns))
        gaps: Floats = (self._footprint.gaps(local) + self._slack).min(axis=-1)
        return gaps

    def room_after(self, along: Floats, turns: Floats) -> Floats:
        """The axle's distance from the nearest obstacle at the end of each arc."""
        room: Floats = (np.abs(self._seen_from(along, turns)) + self._slack).min(axis=-1)
        return room

    def _seen_from(self, along: Floats, turns: Floats) -> Complexes:
        ends = along * np.sinc(turns / math.tau) * np.exp(0.5j * turns)
        local: Complexes = (self._points - ends[..., None]) * np.exp(-1j * turns)[..., None]
        return local
