"""Speed laws that stop on the mark, given the drive's acceleration and delay."""

import math

from missiontree.geometry import DifferentialDrive, Twist

_BRAKING_SHARE = 0.7  # of the drive's acceleration; the rest is kept for corrections
_LOOP_DELAY = 0.06  # s between sensing and commanding, on top of the drive's own delay


def stopping_speed(remaining: float, acceleration: float, command_delay: float) -> float:
    """The signed speed from which there is just room to stop in `remaining` metres or radians."""
    braking, delay = _BRAKING_SHARE * acceleration, 2 * (command_delay + _LOOP_DELAY)
    speed = math.sqrt((braking * delay) ** 2 + 2 * braking * abs(remaining)) - braking * delay
    return math.copysign(speed, remaining)


def approach_speed(remaining: float, top_speed: float, drive: DifferentialDrive) -> float:
    speed = stopping_speed(remaining, drive.max_wheel_acceleration, drive.command_delay)
    return max(-top_speed, min(speed, top_speed))


def turn_rate(remaining: float, top_rate: float, drive: DifferentialDrive) -> float:
    rate = stopping_speed(remaining, drive.max_turn_acceleration, drive.command_delay)
    top_rate = min(top_rate, drive.max_turn_rate)
    return max(-top_rate, min(rate, top_rate))


def steer_towards(bearing: float, speed: float, drive: DifferentialDrive) -> Twist:
    """Turn towards the bearing, and move forward only as far as the robot already faces it."""
    alignment = max(0.0, 1 - (bearing / 0.9) ** 2)
    return drive.limited(Twist(speed * alignment, turn_rate(0.7 * bearing, 1.5, drive)))
