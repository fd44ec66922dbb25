"""Small moves that actions are built from. Use each with `yield from`."""

import math

from missiontree.behaviors.base import RobotAction
from missiontree.planning.steering import approach_speed, turn_rate
from missiontree.trees import Steps

_DISTANCE_TOLERANCE = 0.004  # m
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
    robot, start = action.robot, action.robot.pose
    direction = math.copysign(1.0, distance)
    while True:
        along, beside, heading = start.inverse().compose(robot.pose)
        if (distance - along) * direction <= _DISTANCE_TOLERANCE:
            return None
        if direction > 0 and robot.bumped:
            return action.fail(f"bumped into something after {along:.2f} m")
        speed = approach_speed(distance - along, top_speed, robot.spec.drive)
        action.drive(speed, -2 * heading - 4 * beside * speed)
        yield
