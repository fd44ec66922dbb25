"""The Gauntlet's pen: boxes and a bucket, hidden from the way in but reachable."""

import math

import numpy as np
import scipy

from missiontree.geometry import Floats, Grid, Pose
from missiontree.geometry.arrays import lengths
from missiontree.geometry.segments import inside_polygon, rectangle
from missiontree.geometry.shapes import Shapes
from missiontree.hal import NEATO
from missiontree.hal.sim.course import Box, Cylinder

PEN_SIDES = (2.4, 3.2)  # m
_HALF_WIDTH = NEATO.footprint.radius
_CELLS = (0.05, 0.0125)  # m; the coarse grid is quick, and settles most layouts


def furnish_pen(
    rng: np.random.Generator, low: Floats, high: Floats, entry: Floats
) -> tuple[list[Box], Cylinder]:
    """Two to four boxes and a bucket between the corners `low` and `high`, for a robot at `entry`."""
    outline = rectangle(Pose(*(low + high) / 2), *(high - low))
    count = int(rng.integers(2, 5))
    while True:
        centre, radius = rng.uniform(low + 0.35, high - 0.35), rng.uniform(0.11, 0.13)
        if math.dist(centre, entry) < 1.4:
            continue
        # The first box stands on the line of sight.
        places = [entry + rng.uniform(0.35, 0.75) * (centre - entry) + rng.normal(0, 0.05, 2)]
        places += list(rng.uniform(low + 0.4, high - 0.4, (count - 1, 2)))
        boxes = [Box(Pose(x, y, rng.uniform(0, math.pi / 2)), *rng.uniform(0.3, 0.5, 2)) for x, y in places]
        solid = Shapes.of([box.outline for box in boxes], [])
        sight = (centre - entry) / math.dist(centre, entry)
        if (
            _are_apart(boxes)
            and solid.distances(entry) > 0.35
            and solid.distances(centre) > radius + 0.15
            and not any(inside_polygon(centre, box.outline) for box in boxes)
            and solid.cast(entry[None], sight[None]).distances[0] < math.dist(centre, entry)
        ):
            bucket = Cylinder(float(centre[0]), float(centre[1]), radius, "bucket")
            if is_reachable(outline, boxes, [bucket], entry):
                return boxes, bucket


def _are_apart(boxes: list[Box]) -> bool:
    reaches = [math.hypot(box.length, box.width) / 2 for box in boxes]
    return all(
        box.pose.distance_to(other.pose) > reach + other_reach
        for index, (box, reach) in enumerate(zip(boxes, reaches, strict=True))
        for other, other_reach in zip(boxes[:index], reaches, strict=False)
    )


def is_reachable(
    outline: Floats,
    boxes: list[Box],
    cylinders: list[Cylinder],
    entry: Floats,
    half_width: float = _HALF_WIDTH,
) -> bool:
    """Whether every gap on some way from `entry` to the first cylinder is wider than the body."""
    shapes = Shapes.of([outline, *(box.outline for box in boxes)], [(c.x, c.y, c.radius) for c in cylinders])
    return any(_connects(shapes, cylinders[0], entry, half_width, cell) for cell in _CELLS)


def _connects(shapes: Shapes, bucket: Cylinder, entry: Floats, half_width: float, cell: float) -> bool:
    low, high = shapes.starts.min(axis=0), shapes.starts.max(axis=0)
    width, height = ((high - low) / cell).astype(int)
    grid = Grid((low[0], low[1]), cell, (width, height))
    centres = grid.centres()
    regions, _ = scipy.ndimage.label(shapes.distances(centres) > half_width, np.ones((3, 3)))
    home = regions.reshape(-1)[grid.flat_indices(entry)]
    beside_bucket = lengths(centres - (bucket.x, bucket.y)) < bucket.radius + half_width + cell
    return bool(home and (regions[beside_bucket] == home).any())
