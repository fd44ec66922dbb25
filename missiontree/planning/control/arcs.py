import math

import numpy as np

from missiontree.geometry import Floats
from missiontree.geometry.arrays import Complexes

CLOSING = 0.001  # m by which a body that is already too close may come closer


def seen_after(points: Complexes, along: Floats, turns: Floats) -> Complexes:
    """Points in the body's frame, as they will be after each arc of this length and turn."""
    ends = along * np.sinc(turns / math.tau) * np.exp(0.5j * turns)
    later: Complexes = (points - ends[..., None]) * np.exp(-1j * turns)[..., None]
    return later
