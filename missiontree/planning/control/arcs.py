import numpy as np

from missiontree.geometry import Floats
from missiontree.geometry.arrays import Complexes

CLOSING = 0.001  # m by which a body that is already too close may come closer
_NEVER_STRAIGHT = 1e-30  # rad, so that nothing is divided by zero


def seen_after(points: Complexes, along: Floats, turns: Floats) -> Complexes:
    """Points in the body's frame, as they will be after each arc of this length and turn."""
    halves = (turns / 2 + _NEVER_STRAIGHT)[..., None]
    unturn = np.exp(-1j * halves)
    chords = along[..., None] * -unturn.imag / halves
    later: Complexes = points * (unturn * unturn) - chords * unturn
    return later
