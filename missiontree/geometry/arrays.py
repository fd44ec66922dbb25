"""Array aliases and the small vector operations used throughout. Points are rows of (x, y)."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.signedinteger[Any]]
Mask: TypeAlias = NDArray[np.bool_]


def lengths(vectors: Floats) -> Floats:
    result: Floats = np.hypot(vectors[..., 0], vectors[..., 1])
    return result


def dot(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 0] + first[..., 1] * second[..., 1]


def cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def unit_vectors(angles: Floats) -> Floats:
    return np.stack((np.cos(angles), np.sin(angles)), axis=-1)


def rotated(vectors: Floats, angles: Floats | float) -> Floats:
    """Each vector turned by its own angle; the two broadcast against each other."""
    cos, sin = np.cos(angles), np.sin(angles)
    x, y = vectors[..., 0], vectors[..., 1]
    return np.stack((cos * x - sin * y, sin * x + cos * y), axis=-1)


def interpolate_rows(at: Floats, known_at: Floats, rows: Floats) -> Floats:
    """Linear interpolation of every column of `rows`, held constant beyond the ends."""
    return np.stack([np.interp(at, known_at, column) for column in rows.T], axis=-1)
