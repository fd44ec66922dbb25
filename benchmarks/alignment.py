import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import as_complex


def rigid_fit(points: Floats, targets: Floats) -> Pose:
    """The turn and shift that bring each point nearest to its target, by least squares."""
    moved, fixed = as_complex(points), as_complex(targets)
    turn = float(np.angle(((fixed - fixed.mean()) * (moved - moved.mean()).conj()).sum()))
    shift = complex(fixed.mean() - moved.mean() * np.exp(1j * turn))
    return Pose(shift.real, shift.imag, turn)
