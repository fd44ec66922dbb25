"""Pointing an ultrasonic sensor and waiting for its echo. With no turret, the whole robot turns."""

import math

from missiontree.errors import HardwareError
from missiontree.geometry import wrap_angle
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import come_to_rest, turn_by
from missiontree.planning.search.probes import sweep_bearings
from missiontree.trees import Steps

_AIMED = 0.06  # rad; a reading this near the bearing is from there
_PATIENCE = 8.0  # s
_SPIN_RATE = 1.5  # rad/s; a reading for every ten degrees or so


def listen_at(action: RobotAction, bearing: float) -> Steps:
    """Turn the turret, and wait for a fresh reading from there. A fixed sensor reads where it points."""
    robot, asked_at, started = action.robot, action.robot.time, action.robot.mission_time
    while (
        not (echo := robot.observation.echo)
        or echo.time <= asked_at
        or (robot.has_turret and abs(echo.bearing - bearing) > _AIMED)
    ):
        if robot.mission_time - started > _PATIENCE:
            raise HardwareError("the turret did not reach its bearing, or the ultrasonic sensor is silent")
        if robot.has_turret:
            action.aim(bearing)
        yield
    return None


def listen_towards(action: RobotAction, heading: float) -> Steps:
    """As `listen_at`, for a direction in the frame of the robot's pose."""
    robot, sonar = action.robot, action.robot.spec.sonar
    bearing = wrap_angle(heading - robot.pose.theta)
    if sonar and not sonar.turret and abs(turn := wrap_angle(bearing - sonar.heading)) > _AIMED:
        return (yield from turn_by(action, turn)) or (yield from listen_at(action, 0.0))
    return (yield from listen_at(action, bearing))


def sweep(action: RobotAction, count: int, ranges: list[float]) -> Steps:
    """Listen at evenly spaced bearings, from the turret's nearer end. `ranges` runs right to left."""
    if failure := (yield from come_to_rest(action)):
        return failure
    if not action.robot.has_turret:
        return (yield from _spin(action, count, ranges)) or (yield from _until_taken_in(action))
    echo = action.robot.observation.echo
    order = -1 if echo and echo.bearing > 0 else 1
    for bearing in sweep_bearings(count)[::order].tolist():
        yield from listen_at(action, bearing)
        heard = action.robot.observation.echo
        ranges.insert(len(ranges) if order > 0 else 0, heard.range if heard else math.nan)
    return (yield from _until_taken_in(action))


def _until_taken_in(action: RobotAction) -> Steps:
    while action.robot.navigation.localizer.work:
        yield
    return None


def _spin(action: RobotAction, count: int, ranges: list[float]) -> Steps:
    robot, heading = action.robot, action.robot.pose.theta
    heard: dict[float, tuple[float, float]] = {}  # by time, the bearing from where it first faced, and range

    def note_echo() -> bool:
        if (echo := robot.observation.echo) and echo.time not in heard:
            heard[echo.time] = (robot.pose_at(echo.time).theta + echo.bearing - heading, echo.range)
        return False

    if failure := (yield from turn_by(action, math.tau, _SPIN_RATE, note_echo)):
        return failure
    for bearing in sweep_bearings(count).tolist():
        misses = [(abs(wrap_angle(at - bearing)), distance) for at, distance in heard.values()]
        ranges.append(min(misses, default=(0.0, math.nan))[1])
    return None
