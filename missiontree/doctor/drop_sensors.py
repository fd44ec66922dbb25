"""Finding what a Neato's drop sensors read on the floor and over nothing. It differs from model to model."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from missiontree.doctor.calibration import Ask
from missiontree.doctor.survey import watch
from missiontree.geometry import Floats
from missiontree.hal.link.driver import Driver
from missiontree.hal.neato.serial import SerialNeato
from missiontree.hal.robot_file import LEAST_DROP_MM, DropCalibration

_WATCH_FOR = 2.5  # s; several readings, even on a UART
_STEADYING = 0.5  # s of it that are left out, while the hand that pressed Enter goes back
_FEWEST_READINGS = 3


def calibrate_drop_sensors(robot: Driver, ask: Ask, say: Callable[[str], None]) -> None:
    """What it finds goes into the driver's settings. Nothing moves."""
    session = robot.session
    if not isinstance(session, SerialNeato):
        say(f"Nothing stops this robot at stairs. {robot.stairs_remedy}")
        return
    if ask("Calibrate the drop sensors, so that it stops at stairs? You will lift it.", ("y", "n")) != "y":
        return
    session.reads_drop_sensors = True
    ask("Stand it on the floor that it will drive on.", ("",))
    floor = _readings(robot, session)
    ask("Hold it level, at least 30 cm up, with your hands clear of its front corners.", ("",))
    held_up = _readings(robot, session)
    say("Put it down again.")
    if min(len(floor), len(held_up)) < _FEWEST_READINGS:
        say("The drop sensors cannot be read, so this calibration is not kept.")
        return
    calibration = DropCalibration(_medians(floor), _medians(held_up))
    for place, (left, right) in (("On the floor", calibration.floor), ("Held up", calibration.held_up)):
        say(f"{place} they read {left:g} mm on the left and {right:g} mm on the right.")
    gaps = np.maximum(held_up.min(axis=0) - floor.max(axis=0), floor.min(axis=0) - held_up.max(axis=0))
    if gaps.min() < LEAST_DROP_MM:
        say(
            "The two cannot be told apart, so this calibration is not kept. Wipe the sensors under the front "
            "corners, and try again on a lighter floor."
        )
        return
    session.settings = replace(session.settings, drop_sensors_mm=calibration)
    say("With the robot file, a run will end at a drop ahead. Try that by hand at a low step first.")


def _readings(robot: Driver, session: SerialNeato) -> Floats:
    """Rows of left and right."""
    steady_at = robot.clock.now() + _STEADYING
    by_time = dict(reading for _ in watch(robot, _WATCH_FOR) if (reading := session.drop_reading))
    return np.array([millimetres for time, millimetres in by_time.items() if time >= steady_at])


def _medians(readings: Floats) -> tuple[float, float]:
    left, right = np.median(readings, axis=0).tolist()
    return left, right
