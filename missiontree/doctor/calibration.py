"""Guided checks that settle what the robots' documents leave open. Nothing moves without a yes."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from missiontree.doctor.survey import watch
from missiontree.errors import HardwareError
from missiontree.geometry import Floats, Twist
from missiontree.hal import Command, Observation, Robot, Sensor
from missiontree.hal.ev3.brick import Brick
from missiontree.hal.ev3.turret import Turret
from missiontree.hal.ev3.wiring import MOTOR_PORTS
from missiontree.hal.link.driver import Driver
from missiontree.planning.control.steering import approach_speed, turn_rate

# A question and its answers, of which the last is the safe default.
Ask = Callable[[str, tuple[str, ...]], str]
_OVERSHOOTS_DEG = (*map(str, range(-40, 41, 5)), "0")
_MOVE_PATIENCE, _AIM_PATIENCE = 20.0, 10.0  # s; several times what either needs
_AIM_TOLERANCE = 0.1  # rad; near enough to tell by eye which way it points


class Calibration:
    """Each finding goes straight into the driver's settings, so that the later checks build on it."""

    def __init__(self, robot: Driver, ask: Ask, say: Callable[[str], None]) -> None:
        self._robot = robot
        self._ask = ask
        self._say = say

    def run(self) -> None:
        sensors = self._robot.spec.sensors
        if Sensor.GYRO in sensors:
            self._gyro_drift()
        if self._agrees("Check the wheels? It will drive 10 cm and turn a little."):
            self._wheel_directions()
            if self._agrees("Measure the wheel base? It will turn once round. Mark which way it faces."):
                self._turn_round()
        if isinstance(session := self._robot.session, Brick) and session.turret:
            self._check_turret(session.turret)
        if Sensor.ACCELEROMETER in sensors and self._agrees("Check the accelerometer? You will tilt it."):
            self._accelerometer_axes()

    def _agrees(self, question: str) -> bool:
        return self._ask(question, ("y", "n")) == "y"

    def _set(self, **changes: Any) -> None:
        session = self._robot.session
        session.settings = replace(session.settings, **changes)

    def _flip(self, *names: str) -> None:
        self._set(**{name: not getattr(self._robot.session.settings, name) for name in names})

    def _gyro_drift(self) -> None:
        readings = [each.gyro for each in watch(self._robot, 3.0) if each.gyro]
        drift = math.degrees(readings[-1].angle - readings[0].angle) / 3
        advice = " Plug it in again with the robot still." if abs(drift) > 0.5 else ""
        self._say(f"At rest the gyro drifts by {drift:.1f}°/s.{advice}")

    def _wheel_directions(self) -> None:
        self._move(0.1, 0.0)
        went = self._ask(
            "Did it go back (b), turn left (l), turn right (r), or go forward (f)?", ("b", "l", "r", "f")
        )
        # Until the sides are known to be right, a turn says only that one of the two is reversed.
        if went in ("b", "l"):
            self._flip("left_reversed")
        if went in ("b", "r"):
            self._flip("right_reversed")
        if went in ("l", "r"):
            self._move(0.1, 0.0)
            if self._ask("And now: back (b), or forward (f)?", ("b", "f")) == "b":
                self._flip("left_reversed", "right_reversed")
        before, after = self._move(0.0, math.radians(40))
        sign = -1 if self._ask("Did it turn right (r), or left (l)?", ("r", "l")) == "r" else 1
        if sign < 0:
            self._flip("wheels_swapped")
        if before.gyro and after.gyro:
            self._settle("gyro", "gyro_reversed", sign * (after.gyro.angle - before.gyro.angle))
        if (turn := _turn_between(before, after)) is not None and 10 < abs(math.degrees(turn)) < 80:
            self._settle("lidar", "lidar_clockwise", sign * turn)

    def _settle(self, sensor: str, setting: str, left_turn: float) -> None:
        """`left_turn` is what the sensor made of a turn to the left."""
        if left_turn < 0:
            self._flip(setting)
        way = "other way, which is now allowed for" if left_turn < 0 else "right way"
        self._say(f"The {sensor} counts the {way}.")

    def _turn_round(self) -> None:
        before, after = self._move(0.0, math.tau)
        wheels = after.wheels.right - before.wheels.right - after.wheels.left + before.wheels.left
        extra = (
            after.gyro.angle - before.gyro.angle - math.tau
            if before.gyro and after.gyro
            else _turn_between(before, after)
        )
        if extra is None:
            answer = self._ask("By about how many degrees did it overshoot?", _OVERSHOOTS_DEG)
            extra = math.radians(float(answer))
        if abs(extra) > math.pi / 2:
            self._say("It did not turn as its wheels did. Check that they grip, and try again.")
            return
        self._set(wheel_base=round(wheels / (math.tau + extra), 4))
        self._say(f"The wheel base is {1000 * wheels / (math.tau + extra):.1f} mm.")

    def _check_turret(self, turret: Turret) -> None:
        port = MOTOR_PORTS[turret.motor]
        answer = self._ask(
            f"Check the turret? The motor on port {port.upper()} will turn a quarter. "
            "If it works an arm or anything else but the ultrasonic sensor, answer a.",
            ("y", "a", "n"),
        )
        if answer == "a":
            self._rule_out_turret(port)
        elif answer == "y":
            try:
                self._try_turret(port)
            except HardwareError:
                if not turret.has_stalled:
                    raise
                self._say(f"The motor on port {port.upper()} stalled, and was switched off.")
                question = "Is it an arm or a gripper (a), or a turret that is jammed (t)?"
                if self._ask(question, ("a", "t")) == "a":
                    self._rule_out_turret(port)
                else:
                    self._say("Free it and its cable, point it straight ahead, and run doctor again.")

    def _try_turret(self, port: str) -> None:
        self._aim(math.pi / 2)
        points = self._ask(
            "Does the ultrasonic sensor point left (l) or right (r), or has it not turned (n)? Or skip (s).",
            ("l", "r", "n", "s"),
        )
        self._aim(0.0)
        if points == "n":
            self._rule_out_turret(port)
        elif points != "s":
            ratio = self._robot.session.settings.turret_ratio
            self._set(turret_port=port, turret_ratio=-ratio if points == "r" else ratio)
            self._say(f'That is the turret, so the robot file will say "turret_port: {port}".')

    def _rule_out_turret(self, port: str) -> None:
        self._set(turret_port="none")
        self._say(f'The robot file will say "turret_port: none", and name the motor on port {port.upper()}.')

    def _aim(self, bearing: float) -> None:
        asked_at = self._robot.clock.now()
        self._robot.write(Command(turret=bearing))
        for now in watch(self._robot, _AIM_PATIENCE):
            if now.echo and now.echo.time > asked_at and abs(now.echo.bearing - bearing) < _AIM_TOLERANCE:
                return
        self._say("The turret did not reach its bearing, or the ultrasonic sensor is silent.")

    def _accelerometer_axes(self) -> None:
        earlier = self._robot.session.settings
        self._set(accelerometer_forward="x", accelerometer_left="y")
        level, axes = self._felt(), []
        for part in ("nose", "left side"):
            self._ask(f"Raise only its {part} by about 5 cm, and hold it there.", ("",))
            change = self._felt() - level
            axis = int(np.abs(change).argmax())
            sign = "-" if change[axis] < 0 else ""
            axes.append(sign + "xy"[axis] if abs(change[axis]) > 0.7 else "")
        if not all(axes) or axes[0][-1] == axes[1][-1]:
            self._say(
                "The accelerometer did not feel two different tilts, so its axes are left as they were."
            )
            axes = [earlier.accelerometer_forward, earlier.accelerometer_left]
        else:
            self._say(f"Forward is the chip's {axes[0]}, and left its {axes[1]}.")
        self._set(accelerometer_forward=axes[0], accelerometer_left=axes[1])

    def _felt(self) -> Floats:
        readings = [(felt.x, felt.y) for each in watch(self._robot, 1.0) if (felt := each.acceleration)]
        mean: Floats = np.mean(readings[len(readings) // 3 :], axis=0)
        return mean

    def _move(self, distance: float, angle: float) -> tuple[Observation, Observation]:
        return move_by(self._robot, distance, angle, self._say)


def move_by(
    robot: Robot, distance: float, angle: float, say: Callable[[str], None]
) -> tuple[Observation, Observation]:
    """By the encoders, until a bump or a lifted wheel. Returns the readings at rest before and after."""
    drive = robot.spec.drive
    before = robot.read()
    for now in watch(robot, _MOVE_PATIENCE):
        rolled = drive.twist(now.wheels.left - before.wheels.left, now.wheels.right - before.wheels.right)
        is_there = distance - rolled.linear < 0.005 if distance else angle - rolled.angular < 0.02
        if is_there or now.wheels.lifted or (now.bumpers and now.bumpers.pressed):
            break
        twist = (
            Twist(approach_speed(distance - rolled.linear, 0.08, drive))
            if distance
            else Twist(0, turn_rate(angle - rolled.angular, 1.0, drive))
        )
        robot.write(Command(*twist))
    else:
        say(f"That move did not finish in {_MOVE_PATIENCE:g} s. Check that both wheels turn freely.")
    robot.stop()
    return before, list(watch(robot, 1.2))[-1]


def _turn_between(before: Observation, after: Observation) -> float | None:
    """How far left the robot turned by its lidar, within half a turn; None if the scans do not say."""
    if before.scan is None or after.scan is None:
        return None
    first, second = (scan.ranges[np.argsort(scan.angles)] for scan in (before.scan, after.scan))
    shifts = np.arange(-90, 91)
    differences = np.minimum(
        np.abs(first[(np.arange(len(first)) + shifts[:, None]) % len(first)] - second), 0.3
    )
    shared = np.isfinite(differences).sum(axis=1)
    errors = np.where(shared > 40, np.nansum(differences, axis=1) / np.maximum(shared, 1), np.inf)
    return (
        math.tau * int(shifts[errors.argmin()]) / len(first)
        if errors.min() < 0.7 * np.median(errors)
        else None
    )
