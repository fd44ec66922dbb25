import math

import numpy as np

from missiontree.geometry import Floats


def free_distance(points: Floats, nose: float, half_width: float) -> float:
    """How far a body can go along +x before its nose meets one of the points, given in its own frame."""
    in_the_way = (points[:, 0] > 0) & (np.abs(points[:, 1]) < half_width)
    return float(points[in_the_way, 0].min(initial=math.inf)) - nose
