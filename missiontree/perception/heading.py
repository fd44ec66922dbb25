"""The heading from a gyro, smoothed by the wheels, and the slip that their disagreement shows."""

import math
from collections import deque

_HALF_STEP = math.radians(0.6)  # the gyro counts whole degrees
_GAIN = 0.08
_AT_REST = 0.4  # s without a wheel count
_SLIP_WINDOW = 1.0  # s
_SLIP_ANGLE, _SLIP_SHARE = math.radians(8), 0.15  # beyond a share of the turn, for a wrong wheel base


class GyroHeading:
    """Whatever the gyro counts while the wheels are still is drift, and is dropped."""

    def __init__(self) -> None:
        self.drift = 0.0  # rad/s, as measured at rest
        self.is_trusted = True
        self.slips = 0
        self.last_slip = 0.0  # rad that the body turned beyond what the wheels did
        self._last: tuple[float, float] | None = None
        self._error = 0.0  # the gyro's heading less ours
        self._moved_at = -math.inf
        self._recent: deque[tuple[float, float, float]] = deque()

    def turn(self, time: float, angle: float, wheel_turn: float, is_moving: bool) -> float:
        """How far the body has turned since the last call, given the gyro's angle and the wheels' opinion."""
        (then, earlier), self._last = self._last or (time, angle), (time, angle)
        self._moved_at = time if is_moving else self._moved_at
        if not self.is_trusted or time - self._moved_at > _AT_REST:
            return wheel_turn
        self._error += angle - earlier - self.drift * (time - then) - wheel_turn
        within_a_step = max(-_HALF_STEP, min(self._error, _HALF_STEP))
        correction = self._error - (1 - _GAIN) * within_a_step
        self._error -= correction
        self._watch_for_slip(time, correction, wheel_turn)
        return wheel_turn + correction

    def _watch_for_slip(self, time: float, correction: float, wheel_turn: float) -> None:
        self._recent.append((time, correction, abs(wheel_turn)))
        while self._recent[0][0] < time - _SLIP_WINDOW:
            self._recent.popleft()
        _, corrections, turns = zip(*self._recent, strict=True)
        if abs(sum(corrections)) > _SLIP_ANGLE + _SLIP_SHARE * sum(turns):
            self.slips, self.last_slip = self.slips + 1, sum(corrections)
            self._recent.clear()
