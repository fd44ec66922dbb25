import math

import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import dot
from missiontree.hal.sim.course import Hill

_MARCH = np.linspace(0.0, 1.0, 24)  # about 12 cm apart across a hill, then interpolated


class Terrain:
    """The ground: a level floor, plus hills with flat tops and smoothstep flanks."""

    def __init__(self, hills: list[Hill]) -> None:
        self._hills = hills

    def heights(self, x: Floats, y: Floats) -> Floats:
        total = np.zeros_like(x)
        for hill in self._hills:
            from_centre = np.sqrt((x - hill.x) ** 2 + (y - hill.y) ** 2)
            climbed = np.clip((hill.radius - from_centre) / (hill.radius - hill.top_radius), 0.0, 1.0)
            total += hill.height * climbed * climbed * (3 - 2 * climbed)
        return total

    def gradient(self, pose: Pose) -> tuple[float, float]:
        """The ground's rise per metre along x and along y."""
        along_x = along_y = 0.0
        for hill in self._hills:
            from_centre = math.hypot(hill.x - pose.x, hill.y - pose.y)
            if hill.top_radius < from_centre < hill.radius:
                flank = hill.radius - hill.top_radius
                climbed = (hill.radius - from_centre) / flank
                rise = 6 * hill.height * climbed * (1 - climbed) / flank
                along_x += rise * (hill.x - pose.x) / from_centre
                along_y += rise * (hill.y - pose.y) / from_centre
        return along_x, along_y

    def body_axes(self, pose: Pose) -> Floats:
        """Rows: the forward, left and up directions of a body resting here."""
        slope_x, slope_y = self.gradient(pose)
        cos, sin = math.cos(pose.theta), math.sin(pose.theta)
        rise = slope_x * cos + slope_y * sin
        forward_length, up_length = math.hypot(1, rise), math.hypot(1, slope_x, slope_y)
        fx, fy, fz = cos / forward_length, sin / forward_length, rise / forward_length
        ux, uy, uz = -slope_x / up_length, -slope_y / up_length, 1 / up_length
        return np.array(
            ((fx, fy, fz), (uy * fz - uz * fy, uz * fx - ux * fz, ux * fy - uy * fx), (ux, uy, uz))
        )

    def is_level_around(self, pose: Pose, reach: float) -> bool:
        return all(math.hypot(hill.x - pose.x, hill.y - pose.y) > hill.radius + reach for hill in self._hills)

    def cast(self, origins: Floats, directions: Floats, reach: Floats) -> Floats:
        """How far each 3-D ray goes before it meets the ground; infinite if not within its reach."""
        with np.errstate(divide="ignore"):
            to_floor = np.where(directions[:, 2] < 0, origins[:, 2] / -directions[:, 2], np.inf)
        distances = np.where(to_floor < reach, to_floor, np.inf)
        # Only the stretch of a ray that lies over a hill needs marching.
        for hill in self._hills:
            to_centre = (hill.x, hill.y) - origins[:, :2]
            level = dot(directions, directions)
            middle = dot(to_centre, directions) / level
            half = np.sqrt(np.maximum(middle**2 - (dot(to_centre, to_centre) - hill.radius**2) / level, 0.0))
            near, far = np.maximum(middle - half, 0.0), np.minimum(middle + half, reach)
            rays = np.flatnonzero(far > near)
            steps = near[rays, None] + (far - near)[rays, None] * _MARCH
            x, y, z = (origins[rays, axis, None] + steps * directions[rays, axis, None] for axis in range(3))
            above = z - self.heights(x, y)
            first_below = (above < 0).argmax(axis=1)
            met = np.flatnonzero(first_below > 0)
            before, after = above[met, first_below[met] - 1], above[met, first_below[met]]
            found = steps[met, first_below[met]] + after / (before - after) * (steps[met, 1] - steps[met, 0])
            distances[rays[met]] = np.minimum(distances[rays[met]], found)
        return distances
