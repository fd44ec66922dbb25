"""An ultrasonic sensor, fixed or on a turret."""

import cmath
import math

import numpy as np

from missiontree.geometry import Pose
from missiontree.geometry.arrays import Complexes, as_complex, as_points, lengths
from missiontree.geometry.shapes import Shapes
from missiontree.hal.messages import Echo
from missiontree.hal.sim.world import Neighbourhood, World
from missiontree.hal.spec import SonarSpec, mount_of

NOISE = 0.02  # m
POINTING_SIGMA = math.radians(2)
TOO_LONG = (1.2, 2.0)
_RAYS = 61


class SimulatedSonar:
    """A reading is only taken while the turret stands still."""

    def __init__(self, spec: SonarSpec, world: World, rng: np.random.Generator, noise: float) -> None:
        self._spec = spec
        self._rng = rng
        self._noise = noise
        self._nearby = Neighbourhood(world, spec.max_range, slack=1.0)
        self._fan = np.exp(1j * np.linspace(-spec.half_cone, spec.half_cone, _RAYS))
        self._pointing_error = rng.normal(0, noise * POINTING_SIGMA)
        self._listening_since = -math.inf
        self._corners: tuple[Shapes, Complexes, Complexes] | None = None
        self.bearing = self.target = 0.0 if spec.turret else spec.heading
        self.echo: Echo | None = None

    def follow(self, time: float, elapsed: float, pose: Pose) -> None:
        if self.bearing != self.target:
            step, left = self._spec.turret_rate * elapsed, self.target - self.bearing
            self.bearing = (
                self.target if abs(left) <= step + 1e-9 else self.bearing + math.copysign(step, left)
            )
            self._listening_since = time
            self._pointing_error = self._rng.normal(0, self._noise * POINTING_SIGMA)
        elif time - self._listening_since >= self._spec.period - 1e-9:
            self._listening_since = time
            self.echo = Echo(time, self.bearing, self._range(pose.compose(mount_of(self._spec))))

    def _range(self, pose: Pose) -> float:
        spec, rng, shapes = self._spec, self._rng, self._nearby.around(pose)[0]
        aim = pose.theta + self.bearing + self._pointing_error
        to_corners = self._facing_corners(shapes, pose, aim)
        corners = np.abs(to_corners)
        directions = np.concatenate((self._fan * cmath.rect(1, aim), to_corners / corners))
        hits = shapes.cast(pose.position[None].repeat(len(directions), axis=0), as_points(directions))
        corners = corners[hits.distances[_RAYS:] >= corners - 1e-6]
        surfaces = hits.distances[hits.facing >= math.cos(spec.max_incidence)]
        distance = float(np.concatenate((corners, surfaces)).min(initial=math.inf))
        if distance > spec.max_range:
            distance = (
                float(hits.distances.min()) * rng.uniform(*TOO_LONG) if rng.random() < 0.5 else math.inf
            )
        distance += rng.normal(0, self._noise * NOISE)
        return max(round(distance, 3), spec.min_range) if distance < spec.max_range else math.nan

    def _facing_corners(self, shapes: Shapes, pose: Pose, aim: float) -> Complexes:
        """Vectors to the corners and wall ends in the cone that point at the sensor."""
        if self._corners is None or self._corners[0] is not shapes:
            along = (shapes.ends - shapes.starts) / (lengths(shapes.ends - shapes.starts)[:, None] + 1e-12)
            points, owners = np.unique(
                np.concatenate((shapes.starts, shapes.ends)).round(9), axis=0, return_inverse=True
            )
            outward = np.zeros_like(points)
            np.add.at(outward, owners.reshape(-1), np.concatenate((-along, along)))
            pointed = lengths(outward) > 0.1
            outwards = as_complex(outward[pointed])
            self._corners = (shapes, as_complex(points[pointed]), outwards / np.abs(outwards))
        offsets = self._corners[1] - complex(pose.x, pose.y)
        ranges = np.abs(offsets)
        in_cone = (offsets * cmath.rect(1, -aim)).real >= ranges * math.cos(self._spec.half_cone)
        is_facing = (offsets * self._corners[2].conj()).real <= ranges * -math.cos(self._spec.max_incidence)
        facing: Complexes = offsets[in_cone & is_facing]
        return facing
