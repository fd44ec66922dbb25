"""Keeping a Neato's wheels back from a drop. In test mode nothing on the robot is known to do so."""

import math

from missiontree.hal.messages import Cliff
from missiontree.hal.robot_file import DropCalibration

_LEAD = 0.12  # m by which the sensors, under the front corners, are taken to be ahead of the wheels
_STOP_DELAY = 0.08  # s from deciding to stop until the wheels begin to brake
_READING_LASTS = 0.15  # s; long enough for one round of the sensors and a scan over USB
_LONG_SCAN = 1.2  # times the quickest fetch; a scan with more returns has more digits
_DEEP_ENOUGH = 50.0  # mm below the floor that is a drop, however far the sensor saw when held up


class DropGuard:
    """It acts on the link's thread, since waiting for the next tick would cost centimetres."""

    def __init__(self, calibration: DropCalibration) -> None:
        self._calibration = calibration
        self._reading_lasts = _READING_LASTS
        self._latest: Cliff | None = None

    def allow_for_scans(self, fetch_time: float) -> None:
        self._reading_lasts = _READING_LASTS + _LONG_SCAN * fetch_time

    def top_speed(self, braking: float) -> float:
        """From which the wheels stop in time, if the edge came just after a reading and the next is lost."""
        lag = braking * (self._reading_lasts + _STOP_DELAY)
        return math.sqrt(lag**2 + 2 * braking * _LEAD) - lag

    def judge(self, time: float, millimetres: tuple[float, float]) -> Cliff:
        sides = map(_is_drop, millimetres, self._calibration.floor, self._calibration.held_up)
        self._latest = Cliff(time, *sides)
        return self._latest

    def allows_motion(self, now: float) -> bool:
        cliff = self._latest
        return (
            cliff is not None and not (cliff.left or cliff.right) and now - cliff.time <= self._reading_lasts
        )


def _is_drop(reading: float, floor: float, held_up: float) -> bool:
    """Which way a reading moves over a drop is documented nowhere, so it is taken from the calibration."""
    towards_held_up = (reading - floor) * math.copysign(1.0, held_up - floor)
    return towards_held_up >= min(abs(held_up - floor) / 2, _DEEP_ENOUGH)
