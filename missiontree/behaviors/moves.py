"""Small moves that actions are built from. Use each with `yield from`."""

import math
from collections.abc import Callable

from missiontree.behaviors.base import RobotAction
from missiontree.errors import HardwareError
from missiontree.geometry import Pose, wrap_angle
from missiontree.planning.steering import approach_speed, turn_rate
from missiontree.trees import Steps

_DISTANCE_TOLERANCE = 0.004  # m
_KEEP_AHEAD = 0.25  # m; room to brake, and then to turn
_TURRET_PATIENCE = 8.0  # s
_ANGLE_TOLERANCE = math.radians(1.0)


def come_to_rest(action: RobotAction) -> Steps:
    while abs(action.robot.velocity.linear) > 0.008 or abs(action.robot.velocity.angular) > 0.06:
        action.drive()
        yield
    return None


def turn_by(action: RobotAction, angle: float, top_rate: float = 1.5) -> Steps:
    robot = action.robot
    goal = robot.pose.theta + angle
    while abs(remaining := goal - robot.pose.theta) > _ANGLE_TOLERANCE or abs(robot.velocity.angular) > 0.25:
        action.drive(0.0, turn_rate(remaining, top_rate, robot.spec.drive))
        yield
    return None


def drive_straight(action: RobotAction, distance: float, top_speed: float) -> Steps:
    """Hold the line that the robot starts on. Going forwards, a bump fails the action."""
    return drive_line(action, action.robot.pose, distance, top_speed, lambda: action.robot.pose)


def drive_line(
    action: RobotAction, line: Pose, distance: float, top_speed: float, where: Callable[[], Pose]
) -> Steps:
    """Drive along the line that leaves a pose, until `distance` from it. `where` gives the robot's pose."""
    direction = math.copysign(1.0, distance)
    while True:
        along, beside, heading = line.inverse().compose(where())
        if (distance - along) * direction <= _DISTANCE_TOLERANCE:
            return None
        if direction > 0 and action.robot.bumped:
            return action.fail(f"bumped into something after {along:.2f} m")
        speed = approach_speed(distance - along, top_speed, action.robot.spec.drive)
        action.drive(speed, -2 * wrap_angle(heading) - 8 * max(-0.2, min(beside, 0.2)) * speed)
        yield


def drive_while_clear(action: RobotAction, distance: float, top_speed: float) -> Steps:
    """As `drive_straight`, but ending early, and still well, if the lidar sees something close ahead."""
    for _ in drive_straight(action, distance, top_speed):
        if action.robot.distance_ahead(0.05, scans=10) < _KEEP_AHEAD:
            return (yield from come_to_rest(action))
        yield
    return action.fail("bumped into something") if action.robot.bumped else None


def listen_at(action: RobotAction, bearing: float) -> Steps:
    """Turn the turret, and wait for a fresh reading from there."""
    robot, asked_at, started = action.robot, action.robot.time, action.robot.mission_time
    while not (echo := robot.observation.echo) or echo.time <= asked_at or abs(echo.bearing - bearing) > 0.06:
        if robot.mission_time - started > _TURRET_PATIENCE:
            raise HardwareError("the turret did not reach its bearing, or the ultrasonic sensor is silent")
        action.aim(bearing)
        yield
    return None
