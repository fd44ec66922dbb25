"""Following the heading from an EV3's gyro, whose angle is clockwise and has only 16 bits."""

import math

_LIMIT = 32_767  # degrees, at which its angle wraps or sticks
_TOP_RATE = 440.0  # degrees a second
_TIMING_SLACK, _LONGEST_TURN = 0.1, 1.5  # s; a reading's time is rough, and a turn runs out by itself


def is_angle(reading: float) -> bool:
    """An empty port answers with NaN."""
    return abs(reading) <= _LIMIT + 1


class Heading:
    def __init__(self) -> None:
        self.angle = 0.0  # radians to the left
        self._earlier: tuple[float, float] | None = None  # time and degrees, as last read

    def note(
        self, time: float, degrees: float, by_wheels: float, *, is_reversed: bool, has_restarted: bool
    ) -> None:
        """Where the reading cannot be right, the turn that the wheels made since the last one stands in."""
        then, earlier = self._earlier or (time, degrees)
        self._earlier = (time, degrees)
        clockwise = (degrees - earlier + _LIMIT + 1) % (2 * _LIMIT + 2) - _LIMIT - 1
        is_stuck = clockwise == 0 and abs(degrees) >= _LIMIT
        is_too_fast = abs(clockwise) > _TOP_RATE * min(time - then + _TIMING_SLACK, _LONGEST_TURN)
        is_damaged = degrees % 1 != 0 or earlier % 1 != 0
        if is_stuck or is_too_fast or is_damaged or has_restarted:
            self.angle += by_wheels
        else:
            self.angle += math.radians(clockwise if is_reversed else -clockwise)
