import math

import numpy as np

from missiontree.geometry import Pose
from missiontree.hal.sim.course import Box, Course, Disc, Placement, StopIn
from missiontree.planning.search.wavefront import wavefront

_TILES = (16, 10)
_SIDE = 0.305  # m
_OBSTACLES = 14


def tile_grid_course(rng: np.random.Generator) -> Course:
    corners = np.argwhere(np.ones(np.subtract(_TILES, 1))) + 1
    while True:
        start, goal = rng.integers((1, 1), (4, 10)), rng.integers((13, 1), (16, 10))
        clear = corners[(np.abs(corners - start).max(axis=1) > 1) & (np.abs(corners - goal).max(axis=1) > 1)]
        obstacles = rng.permutation(clear)[:_OBSTACLES]
        steps = wavefront(~_tiles_at(obstacles), _tiles_at(goal[None]))
        if math.isfinite(steps[tuple(start)]):
            break
    x, y = (_SIDE * goal).tolist()
    return Course(
        robot="ev3",
        start=Placement(Pose(*(_SIDE * start).tolist())),
        time_limit=180.0,
        bounds=_SIDE * np.array(((0, 0), _TILES)),
        boxes=[Box(Pose(*corner), _SIDE, _SIDE) for corner in (_SIDE * obstacles).tolist()],
        goals=[StopIn(Disc(x, y, _SIDE))],
        reveal=frozenset({"map", "start"}),
        briefing={"goal": [x, y], "tile": _SIDE},
    )


def _tiles_at(corners: np.ndarray) -> np.ndarray:
    touched = np.zeros(_TILES, dtype=bool)
    touched[tuple((corners[:, None] - ((0, 0), (1, 0), (0, 1), (1, 1))).reshape(-1, 2).T)] = True
    return touched
