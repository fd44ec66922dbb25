"""What the referee adds up over a whole run: the floor that was swept, and the time spent near a person."""

import math
from dataclasses import replace

import numpy as np
import scipy

from missiontree.geometry import Floats, Footprint, Grid, Map, Mask, Pose
from missiontree.hal.sim.course import Course, Cover, Follow
from missiontree.hal.walking import Walker

_CELL, _MOST_CELLS = 0.01, 2_000_000  # m, unless the floor would then have more
_DETOUR = 3.0  # m outside the polygon, within which a way from one part of it to another is found


class SweptFloor:
    """The floor that counts is where a disc as wide as the body can get from the start, with doors open."""

    def __init__(self, goal: Cover, course: Course, footprint: Footprint, start: Pose) -> None:
        self._footprint, self._share = footprint, goal.share
        self.grid, self.reachable = _reachable(goal.region.corners, course, footprint.radius, start)
        self.left = self.reachable.copy()
        self._total = max(int(self.reachable.sum()), 1)
        self._swept, self._driven = 0, 0.0
        self._pose, self._stamped_at = start, Pose(math.inf)

    @property
    def share(self) -> float:
        return self._swept / self._total

    @property
    def is_met(self) -> bool:
        return self.share >= self._share

    def figures(self) -> dict[str, float]:
        """`effort` is the distance driven, as a multiple of the area divided by the body's width."""
        least = self._total * self.grid.resolution**2 / (2 * self._footprint.radius)
        return {"covered": self.share, "driven_m": self._driven, "effort": self._driven / least}

    def watch(self, pose: Pose) -> None:
        self._driven += pose.distance_to(self._pose)
        self._pose, last, reach = pose, self._stamped_at, self._footprint.turning_radius
        if pose.distance_to(last) + reach * abs(pose.theta - last.theta) < _CELL:
            return
        self._stamped_at = pose
        window, part = self.grid.around(pose.position, reach)
        rows, columns = np.divmod(np.flatnonzero(self.left[window]), part.shape[1])
        is_under = self._footprint.gaps(pose.to_local(part.centres_of(np.column_stack((rows, columns))))) <= 0
        self.left[window][rows[is_under], columns[is_under]] = False
        self._swept += int(is_under.sum())


class Escort:
    """The walk lasts until the person is at the path's end, or for the whole run if there is none."""

    def __init__(self, goal: Follow, walker: Walker) -> None:
        self._goal, self._walker = goal, walker
        self._steps = self._near = 0
        self.is_endless = walker.person.loop or walker.has_arrived

    @property
    def share(self) -> float:
        return self._near / max(self._steps, 1)

    @property
    def is_over(self) -> bool:
        return self._walker.has_arrived and not self.is_endless

    @property
    def is_met(self) -> bool:
        return (self.is_over or self.is_endless) and self.share >= self._goal.share

    def figures(self) -> dict[str, float]:
        return {"followed": self.share}

    def watch(self, pose: Pose) -> None:
        if not self.is_over:
            self._steps += 1
            self._near += self._goal.near <= pose.distance_to(self._walker.position) <= self._goal.far


def _reachable(corners: Floats, course: Course, radius: float, start: Pose) -> tuple[Grid, Mask]:
    shapes = course.shapes
    fixed = len(shapes.starts) - len(course.doors)
    shapes = replace(shapes, starts=shapes.starts[:fixed], ends=shapes.ends[:fixed])
    wanted = np.vstack((corners, start.position))
    built = np.vstack((wanted, shapes.starts, shapes.ends, shapes.centres))
    low = np.maximum(built.min(axis=0), wanted.min(axis=0) - _DETOUR) - 3 * radius
    high = np.minimum(built.max(axis=0), wanted.max(axis=0) + _DETOUR) + 3 * radius
    cell = max(_CELL, math.sqrt(np.prod(high - low) / _MOST_CELLS))
    near = shapes.near((low + high) / 2, math.dist(low, high) / 2)[0]
    drawn = Map.of_shapes(near, np.array((low, high)), cell)
    grid, is_free = drawn.grid, ~drawn.occupied
    fits = scipy.ndimage.distance_transform_edt(is_free) * cell > radius if drawn.occupied.any() else is_free
    regions = scipy.ndimage.label(fits)[0]
    around = regions[grid.around(start.position, 2 * cell)[0]]
    is_connected = np.isin(regions, around[around > 0])
    is_under = scipy.ndimage.distance_transform_edt(~is_connected) * cell <= radius
    return grid, is_under & _filled(corners, grid)


def _filled(corners: Floats, grid: Grid) -> Mask:
    from PIL import Image, ImageDraw

    image = Image.new("1", grid.shape)
    ImageDraw.Draw(image).polygon([(i, j) for i, j in grid.cells_of(corners).tolist()], fill=1)
    return np.array(image).T
