"""How particles move when the odometry says that the robot has."""

import math
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Floats, Pose


@dataclass(frozen=True)
class OdometryMotion:
    """A particle is a row of x, y, theta, and its guesses at the wheels' two lasting errors.

    Those are a wrong wheel base, which scales turns, and unequal wheels, which bend straight lines. The other
    figures are standard deviations after a metre or a radian, and grow as the square root.
    """

    shift_per_metre: float = 0.02
    turn_per_metre: float = 0.02
    turn_per_radian: float = 0.02
    shift_per_radian: float = 0.003
    turn_scale: float = 0.0
    bend_per_metre: float = 0.0

    def particles_at(self, poses: Floats, rng: np.random.Generator) -> Floats:
        return np.hstack((poses, rng.normal(0, (self.turn_scale, self.bend_per_metre), (len(poses), 2))))

    def __call__(self, particles: Floats, step: Pose, rng: np.random.Generator) -> None:
        """`step` is the motion in the robot's own frame as it was before."""
        distance, turn = math.hypot(step.x, step.y), abs(step.theta)
        if distance + turn == 0:
            return
        shift_sigma = math.sqrt(self.shift_per_metre**2 * distance + self.shift_per_radian**2 * turn)
        turn_sigma = math.sqrt(self.turn_per_metre**2 * distance + self.turn_per_radian**2 * turn)
        noise = rng.standard_normal((3, len(particles)), dtype=np.float32).astype(float)
        extra_turn = turn_sigma * noise[2] + particles[:, 3] * step.theta + particles[:, 4] * step.x
        course = particles[:, 2] + extra_turn / 2
        cos, sin = np.cos(course), np.sin(course)
        particles[:, 0] += cos * step.x - sin * step.y + shift_sigma * noise[0]
        particles[:, 1] += sin * step.x + cos * step.y + shift_sigma * noise[1]
        particles[:, 2] += step.theta + extra_turn
