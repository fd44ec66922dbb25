"""From a robot's time stamps to our own clock. The robot's may be offset, frozen, reset or simulated."""

import math
from collections import deque
from statistics import median

from missiontree.clock import Clock

_WINDOW = 3.0  # s of messages that an offset is taken from; short enough to follow a clock that drifts
_JUMP = 0.5  # s by which a clock must move to count as set anew
_LONGEST_SLEEP = 0.2  # s of real time, so that a stopped simulator cannot hang the loop
_LONGEST_GUESS = 0.2  # s by which simulated time is carried on from the last stamp
_RATE_SPAN = 1.0  # s


class Stamps:
    """The message that came quickest shows the offset between two clocks best."""

    def __init__(self) -> None:
        self._offsets: deque[tuple[float, float]] = deque()  # when each was heard, and ours less theirs
        self._latest = -math.inf
        self.offset = 0.0

    def ours(self, stamp: float, now: float) -> float:
        """When a message that arrives now was stamped, by our clock."""
        if stamp <= self._latest:  # frozen or set back, so that the earlier offsets say nothing
            self._offsets.clear()
        self._latest = stamp
        self._offsets.append((now, now - stamp))
        while self._offsets[0][0] < now - _WINDOW:
            self._offsets.popleft()
        self.offset = min(offset for _, offset in self._offsets)
        return stamp + self.offset


class RobotClock:
    """Real time, until it is told to `follow` a simulator's stamps. It never runs backwards."""

    def __init__(self, wall: Clock) -> None:
        self.wall = wall
        self.is_simulated = False
        self._heard: deque[tuple[float, float]] = deque(maxlen=400)  # real times, and the stamps then
        self._anchor = (0.0, 0.0, 1.0)  # a real time, our time then, and ours for each real second
        self._latest = 0.0

    @property
    def rate(self) -> float:
        """The robot's seconds for each real one, lately."""
        heard = [each for each in list(self._heard) if each[0] >= self._heard[-1][0] - 2 * _RATE_SPAN]
        half = len(heard) // 2
        rates = [
            (later_stamp - stamp) / (later - time)
            for (time, stamp), (later, later_stamp) in zip(heard, heard[half:], strict=False)
            if later > time
        ]
        return median(rates) if rates else 1.0

    def follow(self) -> None:
        self._anchor, self.is_simulated = (self.wall.now(), self.now(), self.rate), True

    def note(self, stamp: float) -> None:
        """Of each odometry message."""
        real, step = self.wall.now(), stamp - self._heard[-1][1] if self._heard else 0.0
        then, time, rate = self._anchor
        is_reset = step < 0 or step > _JUMP + 2 * max(rate, 1.0) * (real - then)
        if is_reset:
            self._heard.clear()
        self._heard.append((real, stamp))
        if self.is_simulated:
            self._anchor = (real, self.now() if is_reset else time + step, rate if is_reset else self.rate)
        else:
            self._anchor = (real, real, 1.0)

    def now(self) -> float:
        real, (then, time, rate) = self.wall.now(), self._anchor
        guess = time + min(rate * (real - then), _LONGEST_GUESS) if self.is_simulated else real
        self._latest = max(self._latest, guess)
        return self._latest

    def sleep_until(self, deadline: float) -> None:
        if not self.is_simulated:
            self.wall.sleep_until(deadline)
            return
        give_up_at = self.wall.now() + _LONGEST_SLEEP
        while self.now() < deadline and self.wall.now() < give_up_at:
            self.wall.sleep_until(self.wall.now() + 0.002)
