"""Apart from the other geometry, which loads without scipy."""

import scipy

from missiontree.geometry.arrays import Mask


def faces_of(solid: Mask) -> Mask:
    """The cells on the outside of each solid shape."""
    faces: Mask = solid & ~scipy.ndimage.binary_erosion(solid)
    return faces
