import math

import numpy as np

from missiontree.geometry import Pose
from missiontree.geometry.segments import rectangle
from missiontree.hal.sim.course import Course, Placement, Touch
from missiontree.missions.families.pen import PEN_SIDES, furnish_pen


def gauntlet_course(rng: np.random.Generator) -> Course:
    size = rng.uniform(*PEN_SIDES, 2)
    start = np.array((rng.uniform(0.4, 0.6), rng.uniform(0.4, size[1] - 0.4)))
    boxes, bucket = furnish_pen(rng, np.zeros(2), size, start)
    return Course(
        start=Placement(Pose(float(start[0]), float(start[1]), rng.uniform(-math.pi, math.pi))),
        time_limit=120.0,
        walls=[rectangle(Pose(*size / 2), *size)],
        boxes=boxes,
        cylinders=[bucket],
        goals=[Touch("bucket")],
        briefing={"bucket_radius": 0.12},
    )
