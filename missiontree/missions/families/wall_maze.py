import math

import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.hal.sim.course import Box, Course, Cylinder, Placement, Polygon, StopIn
from missiontree.missions.families.mazes import edge_between, links_between, outer_links, spanning_links

_ROOMS = [(x, y) for x in range(4) for y in range(2) if (x, y) != (3, 1)]
_OUTLINE = np.array(((0, 0), (4, 0), (4, 1), (3, 1), (3, 2), (0, 2)))
_DOORWAY = 1.0  # m
_NEAREST_CORNER = 0.45  # m from a doorway


def wall_maze_course(rng: np.random.Generator) -> Course:
    side = rng.uniform(2.6, 3.0)
    outer = outer_links(_ROOMS)
    # The two sides of the building's notch face each other, and lead to no open ground.
    way_out = [link for link in outer if link[1] != (3, 1)][rng.integers(len(outer) - 2)]
    doorways = [*spanning_links(_ROOMS, rng), way_out]
    walls: list[Floats] = []
    for link in (*links_between(_ROOMS), *outer):
        start, end = side * edge_between(*link)
        jambs = rng.uniform(_NEAREST_CORNER, side - _NEAREST_CORNER - _DOORWAY) + np.array((0, _DOORWAY))
        first, second = start + jambs[:, None] * (end - start) / side
        walls += (
            [np.array((start, first)), np.array((second, end))]
            if link in doorways
            else [np.array((start, end))]
        )

    middles = (side * (rng.permutation(_ROOMS)[:5] + 0.5)).tolist()
    start, end = side * edge_between(*way_out)
    outward = np.subtract(way_out[1], way_out[0])
    wider = (end - start) / side
    outside = [
        start - wider + 0.1 * outward,
        start - wider + 2.5 * outward,
        end + wider + 2.5 * outward,
        end + wider + 0.1 * outward,
    ]
    return Course(
        start=Placement(Polygon(side * _OUTLINE)),
        time_limit=900.0,
        is_maze=True,
        walls=walls,
        boxes=[
            Box(Pose(x, y, rng.integers(2) * math.pi / 2), rng.uniform(0.9, 1.2), 0.6) for x, y in middles[:3]
        ],
        cylinders=[Cylinder(x, y, rng.uniform(0.15, 0.25)) for x, y in middles[3:]],
        goals=[StopIn(Polygon(np.array(outside)))],
    )
