import math

import numpy as np

from missiontree.geometry import Floats
from missiontree.geometry.arrays import as_complex


def free_distance(points: Floats, nose: float, half_width: float) -> float:
    """How far a body can go along +x before its nose meets one of the points, given in its own frame."""
    in_the_way = (points[:, 0] > 0) & (np.abs(points[:, 1]) < half_width)
    return float(points[in_the_way, 0].min(initial=math.inf)) - nose


def free_distances(points: Floats, bearings: Floats, half_width: float) -> Floats:
    """For each bearing, how far the axle can go that way before it draws level with a point in its lane."""
    turned = as_complex(points) * np.exp(-1j * bearings)[:, None]
    in_the_way = (turned.real > 0) & (np.abs(turned.imag) < half_width)
    distances: Floats = np.where(in_the_way, turned.real, np.inf).min(axis=1, initial=np.inf)
    return distances
