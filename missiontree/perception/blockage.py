"""Noticing, with no bumpers, that something holds the robot back."""

import math
from collections import deque
from itertools import takewhile

from missiontree.geometry import Pose

_FIRM_SPEED = 0.035  # m/s; no working wheel ignores this much
_STALL_TIME, _STALL_TRAVEL = 0.8, 0.004  # s beyond the drive's delay; m
_STEP_TIME, _LEAST_STEP = 0.19, 0.003  # s and m of the wheels between two comparisons
_SLIPPING = 0.5  # a body that makes less than this share of the wheels' travel is slipping
_FEWEST_STEPS, _LEAST_SLIP = 3, 0.05  # in a row, since one large correction looks the same; m in all
_BACKED_OFF, _TURNED_AWAY, _GOT_PAST = 0.02, 0.5, 0.1  # m, rad and m that end a blockage


class Blockage:
    """Either the wheels stall, or they spin while the scans show that the body stays put.

    Like a pressed bumper, it lasts until the robot has moved away.
    """

    def __init__(self) -> None:
        self.direction = 0  # 1 while it is blocked ahead, and -1 behind
        self._pushing = (0.0, 0.0, Pose())  # which way it is told to go, since when, and from where
        self._compared: tuple[float, Pose, Pose] | None = None
        self._steps: deque[tuple[float, float]] = deque(maxlen=20)  # of the wheels and of the body
        self._blocked_at = self._farthest = Pose()  # the body's pose, and the wheels'

    def note_command(self, time: float, speed: float, delay: float, wheels: Pose, body: Pose) -> None:
        """On every tick. `wheels` is the pose by the encoders alone, and `body` as the scans correct it."""
        way = math.copysign(1.0, speed) if abs(speed) >= _FIRM_SPEED else 0.0
        earlier_way, since, place = self._pushing
        if way != earlier_way or wheels.distance_to(place) > _STALL_TRAVEL:
            self._pushing = (way, time, wheels)
        elif way and time - since > _STALL_TIME + delay:
            self._block(way, wheels, body)
        if self.direction:
            self._look_for_release(wheels, body)

    def note_scan(self, time: float, wheels: Pose, body: Pose) -> None:
        then, earlier_wheels, earlier_body = self._compared or (-math.inf, wheels, body)
        if time - then < _STEP_TIME:
            return
        self._compared = (time, wheels, body)
        rolled = earlier_wheels.inverse().compose(wheels).x
        self._steps.appendleft((rolled, earlier_body.inverse().compose(body).x))
        way = math.copysign(1.0, rolled)
        slips = list(
            takewhile(lambda step: way * step[0] > _LEAST_STEP and step[1] / step[0] < _SLIPPING, self._steps)
        )
        if len(slips) >= _FEWEST_STEPS and sum(way * (turned - went) for turned, went in slips) > _LEAST_SLIP:
            self._block(way, wheels, body)

    def _block(self, way: float, wheels: Pose, body: Pose) -> None:
        if self.direction != way:
            self.direction, self._farthest, self._blocked_at = int(way), wheels, body

    def _look_for_release(self, wheels: Pose, body: Pose) -> None:
        rolled = self.direction * self._farthest.inverse().compose(wheels).x
        if rolled > 0:
            self._farthest = wheels
        went = self._blocked_at.inverse().compose(body)
        if rolled < -_BACKED_OFF or abs(went.theta) > _TURNED_AWAY or self.direction * went.x > _GOT_PAST:
            self.direction = 0
            self._steps.clear()
