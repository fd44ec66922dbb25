import math
from itertools import pairwise

import numpy as np
import scipy

from missiontree.geometry import Pose
from missiontree.hal.sim.course import Course, Disc, Door, Placement, StopIn
from missiontree.missions.families.mazes import (
    as_graph,
    edge_between,
    links_between,
    outer_links,
    spanning_links,
)
from missiontree.planning.search.cost_to_go import chain

_CELLS = [(x, y) for x in range(5) for y in range(5)]
_SIDE = 0.6  # m
_LOOPS = 3


def door_maze_course(rng: np.random.Generator) -> Course:
    gaps = spanning_links(_CELLS, rng)
    shut = [link for link in links_between(_CELLS) if link not in gaps]
    gaps += [shut.pop(rng.integers(len(shut))) for _ in range(_LOOPS)]
    previous = scipy.sparse.csgraph.breadth_first_order(
        as_graph(_CELLS, gaps, np.ones(len(gaps))), 0, directed=False
    )[1]
    shortest = [(_CELLS[min(pair)], _CELLS[max(pair)]) for pair in pairwise(chain(previous, len(_CELLS) - 1))]
    others = [link for link in gaps if link not in shortest]
    places = [
        *(shortest[index] for index in rng.permutation(len(shortest))[:2]),
        others[rng.integers(len(others))],
    ]
    goal = 4.5 * _SIDE
    return Course(
        robot="ev3",
        start=Placement(Pose(_SIDE / 2, _SIDE / 2, rng.uniform(-math.pi, math.pi))),
        time_limit=300.0,
        bounds=np.array(((-0.1, -0.1), (3.1, 3.1))),
        camera_pixels=64,
        is_maze=True,
        walls=[_SIDE * edge_between(*link) for link in (*shut, *outer_links(_CELLS))],
        doors=[
            Door(_SIDE * edge_between(*link), *rng.uniform((8, 8, 0), (15, 20, 35)).tolist())
            for link in places
        ],
        goals=[StopIn(Disc(goal, goal, 0.1))],
        briefing={"goal": [goal, goal]},
    )
