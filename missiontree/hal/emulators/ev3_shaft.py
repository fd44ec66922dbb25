"""The shaft of an EV3 motor: a DC motor with inertia and friction, and perhaps end stops."""

import math
from dataclasses import dataclass

_BREAKAWAY = 1.2  # friction at rest, as a multiple of friction in motion


@dataclass
class Shaft:
    """Angles are in degrees. The lag and the friction are assumptions: no real motor was measured."""

    free_speed: float  # degrees a second at full duty, if there were no friction
    lag: float  # s; the time constant with its load
    friction: float  # the share of full duty that it takes to keep turning
    stops: tuple[float, float] = (-math.inf, math.inf)
    angle: float = 0.0
    speed: float = 0.0

    def turn(self, duty: float | None, seconds: float) -> None:
        """`duty` is from -1 to 1. At 0 the windings brake the motor; None leaves them open, to coast."""
        push = 0.0 if duty is None else duty - self.speed / self.free_speed
        is_stuck = not self.speed and abs(push) <= _BREAKAWAY * self.friction
        direction = math.copysign(1.0, self.speed or push)
        speed = self.speed + (push - direction * self.friction) * self.free_speed * seconds / self.lag
        if is_stuck or speed * direction < 0:  # friction stops a shaft, but does not turn it back
            speed = 0.0
        unhindered = self.angle + speed * seconds
        self.angle = max(self.stops[0], min(unhindered, self.stops[1]))
        self.speed = speed if self.angle == unhindered else 0.0
