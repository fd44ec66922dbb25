"""An arena for `kidnapped` in which several bays look just alike from inside."""

import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.hal.sim.course import Course, Disc, Placement, Polygon, StopIn


def bays_course(rng: np.random.Generator) -> Course:
    """Two to four bays open by narrow necks on a corridor. The start and the goal are in different ones."""
    count, corridor = int(rng.integers(2, 5)), rng.uniform(0.42, 0.55)
    bay, middle = _bay(rng)
    pitch = np.ptp(bay[:, 0]) + rng.uniform(0.12, 0.3)
    necks = np.column_stack(
        (pitch / 2 + rng.uniform(0.1, 0.4) + pitch * np.arange(count), np.full(count, corridor))
    )
    length = necks[-1, 0] + pitch / 2 + rng.uniform(0.1, 0.4)
    ends = np.array(((length, corridor), (length, 0), (0, 0), (0, corridor)))
    frame = Pose(theta=rng.integers(4) * np.pi / 2)
    outline = frame.to_world(np.vstack((ends[-1], *(neck + bay for neck in necks), ends))).round(3)
    first, last = necks[rng.permutation(count)[:2]]
    x, y = frame.to_world(last + middle).round(3).tolist()
    return Course(
        robot="ev3",
        start=Placement(Polygon(frame.to_world(first + bay[1:-1]))),
        time_limit=300.0,
        walls=[outline],
        goals=[StopIn(Disc(x, y, 0.1))],
        reveal=frozenset({"map"}),
        briefing={"goal": [x, y]},
    )


def _bay(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Its outline from the middle of its mouth, with a pointed or a flat far end; and a roomy place in it."""
    neck, throat = rng.uniform(0.29, 0.38) / 2, rng.uniform(0.12, 0.25)
    half, depth = rng.uniform(0.3, 0.4), rng.uniform(0.34, 0.5)
    far_end = [(0.0, throat + depth)]
    if rng.random() < 0.5:
        far_end = [(-half, throat + depth), (half * rng.uniform(0.3, 1.0), throat + depth)]
    outline = [
        (-neck, 0),
        (-neck, throat),
        (-half, throat),
        *far_end,
        (half, throat),
        (neck, throat),
        (neck, 0),
    ]
    return np.array(outline), np.array((0.0, throat + 0.3 * depth))
