"""The Gauntlet's pen: boxes and a bucket, hidden from the way in but reachable."""

import math

import numpy as np
from scipy import ndimage

from missiontree.geometry import Floats, Grid, Pose
from missiontree.geometry.arrays import lengths
from missiontree.geometry.segments import inside_polygon, rectangle
from missiontree.geometry.shapes import Shapes
from missiontree.hal.sim.course import Box, Cylinder

PEN_SIDES = (2.4, 3.2)  # m
PASSAGE = 0.25  # m; a disc of this radius can get to the bucket. The Neato turns within 0.232 m.
_CELL = 0.04  # m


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
            if _is_reachable(outline, boxes, bucket, entry):
                return boxes, bucket


def _are_apart(boxes: list[Box]) -> bool:
    reaches = [math.hypot(box.length, box.width) / 2 for box in boxes]
    return all(
        box.pose.distance_to(other.pose) > reach + other_reach
        for index, (box, reach) in enumerate(zip(boxes, reaches, strict=True))
        for other, other_reach in zip(boxes[:index], reaches, strict=False)
    )


def _is_reachable(outline: Floats, boxes: list[Box], bucket: Cylinder, entry: Floats) -> bool:
    low, high = outline.min(axis=0), outline.max(axis=0)
    width, height = ((high - low) / _CELL).astype(int)
    grid = Grid((low[0], low[1]), _CELL, (width, height))
    centres = grid.centres()
    shapes = Shapes.of([outline, *(box.outline for box in boxes)], [(bucket.x, bucket.y, bucket.radius)])
    regions, _ = ndimage.label(shapes.distances(centres) > PASSAGE)
    home = regions.reshape(-1)[grid.flat_indices(entry)]
    beside_bucket = lengths(centres - (bucket.x, bucket.y)) < bucket.radius + PASSAGE + _CELL
    return bool(home and (regions[beside_bucket] == home).any())
