"""Noticing from its counts that a motor has stalled. The brick does not tell how much power it is giving."""

_LONGEST_STEP = 0.1  # s that one count can stand for, since a busy computer mistimes them


class StallWatch:
    """The brick's regulator adds 1 to 2 % of full power for each degree that a motor falls behind."""

    def __init__(self) -> None:
        self._degrees_behind = self._seconds_behind = 0.0
        self._earlier = (0.0, 0, 0.0)

    def note(self, time: float, count: int, rate: float) -> None:
        """`rate` is the degrees a second that the motor is told to turn at from this count on."""
        then, earlier_count, earlier_rate = self._earlier
        self._earlier = (time, count, rate)
        if rate * earlier_rate <= 0:
            self._degrees_behind = self._seconds_behind = 0.0
            return
        seconds = min(time - then, _LONGEST_STEP)
        moved = max(count - earlier_count if rate > 0 else earlier_count - count, 0)
        # Half speed counts as keeping up, to allow for a heavy load or a low battery.
        shortfall = abs(earlier_rate) * seconds - 2 * moved
        self._degrees_behind = max(self._degrees_behind + shortfall, 0.0)
        self._seconds_behind = self._seconds_behind + seconds if shortfall > 0 else 0.0

    def is_behind_by(self, degrees: float, seconds: float) -> bool:
        return self._degrees_behind > degrees and self._seconds_behind > seconds
