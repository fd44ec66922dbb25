"""Speed laws that stop on the mark, given the drive's acceleration and delay."""

import math

from missiontree.geometry import DifferentialDrive, Twist

_BRAKING_SHARE = 0.7  # of the drive's acceleration; the rest is kept for corrections
SENSING_DELAY = 0.04  # s by which a pose is already old, on top of the drive's own delay
_LOOP_DELAY = 0.06  # s between sensing and commanding, on top of the drive's own delay
_SIDEWAYS = 0.9  # rad off course, at which it no longer drives forward
_STEERING_GAIN, _STEERING_RATE = 0.7, 1.5  # of the bearing, so that it does not weave; rad/s at most


def stopping_speed(remaining: float, acceleration: float, command_delay: float) -> float:
    """The signed speed from which there is just room to stop in `remaining` metres or radians."""
    braking, delay = _BRAKING_SHARE * acceleration, 2 * (command_delay + _LOOP_DELAY)
    speed = math.sqrt((braking * delay) ** 2 + 2 * braking * abs(remaining)) - braking * delay
    return math.copysign(speed, remaining)


def approach_speed(remaining: float, top_speed: float, drive: DifferentialDrive) -> float:
    """It never tapers to a speed that the wheels might ignore, so the caller must know when to stop."""
    speed = stopping_speed(abs(remaining), drive.max_wheel_acceleration, drive.command_delay)
    return math.copysign(min(max(speed, drive.min_wheel_speed), top_speed), remaining) if remaining else 0.0


def least_turn_rate(drive: DifferentialDrive) -> float:
    return 2 * drive.min_wheel_speed / drive.wheel_base


def turn_rate(remaining: float, top_rate: float, drive: DifferentialDrive) -> float:
    """For a turn on the spot. It does not taper to nothing either."""
    rate = stopping_speed(abs(remaining), drive.max_turn_acceleration, drive.command_delay)
    return math.copysign(min(max(rate, least_turn_rate(drive)), top_rate, drive.max_turn_rate), remaining)


def above_friction(twist: Twist, drive: DifferentialDrive) -> Twist:
    """The same arc, sped up if need be until the faster wheel is sure to turn."""
    fastest = max(map(abs, drive.wheel_speeds(twist)))
    factor = max(drive.min_wheel_speed / fastest, 1.0) if fastest else 1.0
    return Twist(factor * twist.linear, factor * twist.angular)


def steer_towards(bearing: float, speed: float, drive: DifferentialDrive) -> Twist:
    """Turn towards the bearing, and move forward only as far as the robot already faces it."""
    alignment = max(0.0, 1 - (bearing / _SIDEWAYS) ** 2)
    rate = stopping_speed(_STEERING_GAIN * bearing, drive.max_turn_acceleration, drive.command_delay)
    twist = drive.limited(Twist(speed * alignment, max(-_STEERING_RATE, min(rate, _STEERING_RATE))))
    return above_friction(twist, drive) if speed else twist
