"""An ultrasonic sensor, fixed or on a turret."""

import math

import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import dot, lengths, unit_vectors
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
        self._fan = np.linspace(-spec.half_cone, spec.half_cone, _RAYS)
        self._pointing_error = rng.normal(0, noise * POINTING_SIGMA)
        self._listening_since = -math.inf
        self._corners: tuple[Shapes | None, Floats, Floats] = (None, np.empty((0, 2)), np.empty((0, 2)))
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
        directions = np.concatenate(
            (unit_vectors(aim + self._fan), to_corners / lengths(to_corners)[:, None])
        )
        hits = shapes.cast(np.tile(pose.position, (len(directions), 1)), directions)
        corners = lengths(to_corners)[hits.distances[_RAYS:] >= lengths(to_corners) - 1e-6]
        surfaces = hits.distances[hits.facing >= math.cos(spec.max_incidence)]
        distance = float(np.concatenate((corners, surfaces)).min(initial=math.inf))
        if distance > spec.max_range:
            distance = (
                float(hits.distances.min()) * rng.uniform(*TOO_LONG) if rng.random() < 0.5 else math.inf
            )
        distance += rng.normal(0, self._noise * NOISE)
        return max(round(distance, 3), spec.min_range) if distance < spec.max_range else math.nan

    def _facing_corners(self, shapes: Shapes, pose: Pose, aim: float) -> Floats:
        """Vectors to the corners and wall ends in the cone that point at the sensor."""
        if self._corners[0] is not shapes:
            along = (shapes.ends - shapes.starts) / (lengths(shapes.ends - shapes.starts)[:, None] + 1e-12)
            points, owners = np.unique(
                np.concatenate((shapes.starts, shapes.ends)).round(9), axis=0, return_inverse=True
            )
            outward = np.zeros_like(points)
            np.add.at(outward, owners.reshape(-1), np.concatenate((-along, along)))
            pointed = lengths(outward) > 0.1
            self._corners = (shapes, points[pointed], outward[pointed] / lengths(outward[pointed])[:, None])
        offsets = self._corners[1] - pose.position
        ranges = lengths(offsets)
        in_cone = offsets @ (math.cos(aim), math.sin(aim)) >= ranges * math.cos(self._spec.half_cone)
        facing: Floats = offsets[
            in_cone & (-dot(offsets, self._corners[2]) >= ranges * math.cos(self._spec.max_incidence))
        ]
        return facing
