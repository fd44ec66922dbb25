"""Small moves that actions are built from. Use each with `yield from`."""

import math
from collections.abc import Callable

from missiontree.errors import HardwareError
from missiontree.geometry import Pose, wrap_angle
from missiontree.navigation.progress import Progress
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.state import RobotState
from missiontree.planning.control.steering import approach_speed, turn_rate
from missiontree.trees import Steps

_DISTANCE_TOLERANCE = 0.004  # m
_KEEP_AHEAD = 0.25  # m; room to brake, and then to turn
_TURRET_PATIENCE = 8.0  # s
_PATIENCE = 5.0  # s for a plain move to get on, or for the wheels to stop
_ANGLE_TOLERANCE = math.radians(1.0)
_TURN_ATTEMPTS = 5  # each is allowed one more tolerance, since stiff wheels cannot make a small correction


def come_to_rest(action: RobotAction) -> Steps:
    robot, started = action.robot, action.robot.mission_time
    while abs(robot.velocity.linear) > 0.008 or abs(robot.velocity.angular) > 0.06 or _will_move(robot):
        if robot.mission_time - started > _PATIENCE:
            return action.fail("the wheels do not stop")
        action.drive()
        yield
    return None


def _will_move(robot: RobotState) -> bool:
    """Whether commands that are still on their way will move it."""
    resting = robot.resting_pose
    return robot.pose.distance_to(resting) > 0.001 or abs(resting.theta - robot.pose.theta) > 0.005


def turn_by(action: RobotAction, angle: float, top_rate: float = 1.5) -> Steps:
    """It stops driving once the turn that is already on its way will get it there, and then checks."""
    robot = action.robot
    goal, progress = robot.pose.theta + angle, Progress(robot, turn_rate=top_rate, patience=_PATIENCE)
    for attempt in range(1, _TURN_ATTEMPTS + 1):
        direction = math.copysign(1.0, goal - robot.resting_pose.theta)
        while direction * (goal - robot.resting_pose.theta) > _ANGLE_TOLERANCE / 2:
            if trouble := progress.trouble:
                return action.fail(f"{trouble} ({math.degrees(abs(goal - robot.pose.theta)):.0f}° to go)")
            remaining = max(direction * (goal - robot.pose.theta), _ANGLE_TOLERANCE)
            action.drive(0.0, direction * turn_rate(remaining, top_rate, robot.dynamics))
            yield
        if failure := (yield from come_to_rest(action)):
            return failure
        if abs(goal - robot.pose.theta) <= attempt * _ANGLE_TOLERANCE:
            return None
    return action.fail(f"keeps missing its heading, by {math.degrees(abs(goal - robot.pose.theta)):.0f}°")


def drive_straight(
    action: RobotAction, distance: float, top_speed: float, until: Callable[[], bool] = lambda: False
) -> Steps:
    """Hold the line that the robot starts on. Going forwards, a bump fails the action."""
    return drive_line(action, action.robot.pose, distance, top_speed, lambda: action.robot.pose, until)


def drive_line(
    action: RobotAction,
    line: Pose,
    distance: float,
    top_speed: float,
    where: Callable[[], Pose],
    until: Callable[[], bool] = lambda: False,
) -> Steps:
    """Drive along the line that leaves a pose, until `distance` from it. `where` gives the robot's pose.

    It stops early, and still succeeds, once `until` is true.
    """
    robot, direction = action.robot, math.copysign(1.0, distance)
    progress = Progress(robot, top_speed, patience=_PATIENCE)
    while True:
        along, beside, heading = line.inverse().compose(where())
        if (distance - along) * direction <= _DISTANCE_TOLERANCE:
            return None
        if direction > 0 and robot.bumped:
            return action.fail(f"bumped into something after {along:.2f} m")
        if until():
            return (yield from come_to_rest(action))
        if trouble := progress.trouble:
            return action.fail(f"{trouble} (after {abs(along):.2f} m)")
        speed = approach_speed(distance - along, top_speed, robot.dynamics)
        action.drive(speed, -2 * wrap_angle(heading) - 8 * max(-0.2, min(beside, 0.2)) * speed)
        yield


def drive_while_clear(action: RobotAction, distance: float, top_speed: float) -> Steps:
    """As `drive_straight`, but ending early, and still well, if the lidar sees something close ahead."""
    return drive_straight(
        action, distance, top_speed, lambda: action.robot.distance_ahead(0.05, scans=10) < _KEEP_AHEAD
    )


def listen_at(action: RobotAction, bearing: float) -> Steps:
    """Turn the turret, and wait for a fresh reading from there."""
    robot, asked_at, started = action.robot, action.robot.time, action.robot.mission_time
    while not (echo := robot.observation.echo) or echo.time <= asked_at or abs(echo.bearing - bearing) > 0.06:
        if robot.mission_time - started > _TURRET_PATIENCE:
            raise HardwareError("the turret did not reach its bearing, or the ultrasonic sensor is silent")
        action.aim(bearing)
        yield
    return None
