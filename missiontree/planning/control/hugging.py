"""Steering with the body's right side a finger's width from whatever is there."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from missiontree.geometry import DifferentialDrive, Floats, Footprint, Mask, Twist
from missiontree.geometry.arrays import Complexes, as_points
from missiontree.planning.control.arcs import CLOSING, seen_after
from missiontree.planning.control.steering import above_friction, stopping_speed

_LOOKS = np.array((0.008, 0.02, 0.035, 0.055, 0.085, 0.12))  # m along each arc, at which the body is placed
_HELD = 0.085  # m of a bend to the right, after which it goes straight
_LEFTMOST = 1.6  # of the curvature that goes round a post
# Finest near straight on.
_SHARES = np.sinh(np.linspace(math.asinh(-14), math.asinh(14 * _LEFTMOST), 27)) / 14
_TURNING_GAP = 0.022  # m beyond the turning radius
_TURNING_LEEWAY = 0.01  # m of a wide gap that a turn may use up, since it stopped with none to spare
_SWEPT_TO_THE_RIGHT = 0.8  # of the nose; its corner leaves the rest of the way at once
_LONGER_NOSE, _BEND_GAP = 0.04, 0.006  # m; m more in the tightest bend to the right
# A bend is driven less exactly than a line.
_BEND_GAPS = _BEND_GAP * np.maximum(-_SHARES, 0)[:, None, None] * _LOOKS[:, None] / _LOOKS[-1]
_MIDDLE = 0.6  # of the width, in which something is ahead rather than alongside
_AWAY = 0.06  # m for each metre, by which it must then draw off
_SLOWEST, _TURN_RATE = 0.05, 0.9  # m/s; rad/s
_TURNS = np.array((0.12, 0.24, 0.36))  # rad of a turn on the spot, at which the body is placed
_CORNER_RUN, _SQUARE_ON = (0.06, 0.3), 0.05  # m
_BRAKED, _SPEEDING_UP = 0.06, 0.04  # m/s


def hug(
    footprint: Footprint,
    points: Complexes,
    gaps: Floats,
    top_speed: float,
    speed: float,
    drive: DifferentialDrive,
) -> Twist | None:
    """The arc farthest to the right that keeps each point's gap, or else a turn to the left, or else None.

    The points are in the body's frame, and `speed` is what it has now. It always leaves itself room to turn
    left on the spot, so that a D-shaped body never has to back out of anywhere.
    """
    curvatures, shifts, unturns, longer = _arcs_of(footprint)
    is_near = np.abs(points) < footprint.turning_radius + _LOOKS[-1] + np.maximum(gaps, _TURNING_GAP)
    near, gaps = points[is_near], gaps[is_near]
    later = near * unturns + shifts
    spare, spare_now = (longer.gaps(as_points(each)) - gaps for each in (later, near))
    is_clear = _keeps(spare - _BEND_GAPS, spare_now, _AWAY)
    fits = is_clear.copy()
    fits[is_clear] = _keeps(
        _spare_to_turn(footprint, later[is_clear], gaps), _spare_to_turn(footprint, near, gaps), 0.0
    )
    if not fits.any():
        if speed > _BRAKED:
            return Twist()
        turned = footprint.gaps(as_points(near * np.exp(-1j * _TURNS)[:, None]))
        least = np.maximum(gaps - _TURNING_LEEWAY, np.minimum(gaps, _TURNING_LEEWAY))
        if (turned >= np.minimum(footprint.gaps(as_points(near)) - CLOSING, least)).all():
            return Twist(0.0, _TURN_RATE)
        if not (fits := is_clear & (np.abs(_SHARES) < 0.5)).any():
            return None
    best = int(fits.argmax())
    curvature = float(curvatures[best])
    ahead = points.real[(points.real > 0) & (np.abs(points.imag) < _MIDDLE * footprint.radius)].min(
        initial=math.inf
    )
    room = max(ahead - footprint.turning_radius - _LOOKS[-1], 0.0)
    speed = min(
        top_speed,
        max(speed, _SLOWEST) + _SPEEDING_UP,
        _SLOWEST + stopping_speed(room, drive.max_wheel_acceleration, drive.command_delay),
        _TURN_RATE * 0.7 / max(abs(curvature), 1e-6),
    )
    return above_friction(drive.limited(Twist(speed, speed * curvature)), drive)


def straight_run(footprint: Footprint, points: Complexes, gaps: Floats) -> float:
    """How far a flat nose can go straight on. What is on its right may be passed at a quarter of its gap."""
    widths = footprint.radius + np.where(points.imag > 0, gaps + _SQUARE_ON / 4, gaps / 4)
    is_ahead = (points.real > footprint.nose) & (np.abs(points.imag) < widths)
    return float((points.real - gaps)[is_ahead].min(initial=math.inf)) - footprint.nose


def is_nearing_a_nook(footprint: Footprint, points: Complexes, gaps: Floats) -> bool:
    """Whether a flat nose has a clear run into a corner, or into a gap that is too narrow to turn in."""
    run, is_middle = straight_run(footprint, points, gaps), np.abs(points.imag) < _MIDDLE * footprint.radius
    if footprint.front is None or run < _CORNER_RUN[0]:
        return False
    is_across = straight_run(footprint, points[is_middle], gaps[is_middle]) < run + _SQUARE_ON
    is_jamb = (points.real > 0) & (points.real < _CORNER_RUN[1]) & (points.imag > footprint.radius)
    is_jamb &= points.imag < footprint.turning_radius + _TURNING_GAP
    return (is_across and run < _CORNER_RUN[1]) or bool(is_jamb.any() and run > footprint.radius)


def has_room_to_turn(footprint: Footprint, points: Complexes, gaps: Floats) -> bool:
    return bool(_spare_to_turn(footprint, points, gaps).min(initial=math.inf) >= 0)


@cache
def _arcs_of(footprint: Footprint) -> tuple[Floats, Complexes, Complexes, Footprint]:
    """The curvatures, how each moves a point at each look, and the outline that is tried along them."""
    curvatures, held = _SHARES / (footprint.radius + 0.02), np.minimum(_LOOKS, _HELD)
    moved = seen_after(np.array((0j, 1)), held, curvatures[:, None] * held)
    # A bend to the right need not be kept up, or it would close on each wall long after the corner.
    moved = seen_after(moved, _LOOKS - held, np.maximum(curvatures, 0.0)[:, None] * (_LOOKS - held))
    # A longer nose closes on a wall at a shallower angle.
    longer = replace(footprint, front=footprint.front and footprint.front + _LONGER_NOSE)
    return curvatures, moved[..., :1], moved[..., 1:] - moved[..., :1], longer


def _keeps(spare: Floats, spare_now: Floats, drawing_off: float) -> Mask:
    wanted = np.minimum(spare_now - CLOSING + drawing_off * _LOOKS[:, None], 0.0)
    keeps: Mask = (spare >= wanted).all(axis=(1, 2))
    return keeps


def _spare_to_turn(footprint: Footprint, points: Complexes, gaps: Floats) -> Floats:
    """Beyond each point's gap, from all that a turn to the left would sweep."""
    is_swept = points.imag > -_SWEPT_TO_THE_RIGHT * footprint.radius * np.minimum(
        np.maximum(points.real / footprint.nose, 0), 1
    )
    return np.where(is_swept, np.abs(points) - footprint.turning_radius - np.maximum(gaps, _TURNING_GAP), 1.0)
