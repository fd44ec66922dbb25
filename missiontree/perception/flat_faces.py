"""Moving noisy points onto the straight surface that the returns around them agree on."""

from typing import NamedTuple

import numpy as np
import scipy

from missiontree.geometry import Floats, Mask
from missiontree.geometry.arrays import Complexes, as_complex, as_points, squares_of

_AROUND = 0.15  # m
_FEWEST, _LEAST_SPREAD = 10, 0.02  # returns; m of standard deviation along the surface
_FAR, _LEAST_FAR_SPREAD, _LEAST_NEAR_SPREAD = 0.35, 0.04, 0.013  # m
_ROUGHNESS, _SIGMAS = 0.0035, 1.1  # m, and range errors, of standard deviation across it
_LOPSIDED = 0.04  # m from a point to the middle of the returns around it, at the end of a long face
_EVEN_SPACING = 0.03  # m


class Faces(NamedTuple):
    points: Floats
    is_flat: Mask
    outward: Complexes  # along the face, for a point at its end; else 0


def onto_flat_faces(points: Floats, leeways: Floats, returns: Floats, noise: float) -> Faces:
    """Each point is moved by up to its leeway. Near a corner, only the nearest returns are in line."""
    distances = scipy.spatial.distance.cdist(points, returns)
    origin = returns[:1].sum(axis=0)
    places, terms = as_complex(points - origin), _terms_of(returns - origin)
    fitted, is_flat, outward = _fitted(places, leeways, (distances < _AROUND) @ terms, noise)
    rest = ~is_flat
    places, leeways, distances = places[rest], leeways[rest], distances[rest]
    near, _, near_outward = _fitted(
        places, leeways, (distances < _AROUND / 2) @ terms, noise, _LEAST_NEAR_SPREAD
    )
    # Ahead of the robot a wall is seen too glancingly to return a beam, so the part beside it must serve.
    far, is_flat[rest], outward[rest] = _fitted(
        places, leeways, (distances < _FAR) @ terms, noise, _LEAST_FAR_SPREAD
    )
    fitted[rest] = np.where(is_flat[rest], far, near)
    outward[rest] = np.where(is_flat[rest], outward[rest], near_outward)
    return Faces(origin + as_points(fitted), is_flat, outward)


def _terms_of(returns: Floats) -> Floats:
    """What is summed over a point's neighbours. The last three make up for crowded returns."""
    _, squares, counts = np.unique(
        squares_of(returns, _EVEN_SPACING), return_inverse=True, return_counts=True
    )
    (x, y), shares = returns.T, 1 / counts[squares]
    return np.array((np.ones(len(x)), x, y, x * x, x * y, y * y, shares, shares * x, shares * y)).T


def _fitted(
    places: Complexes, leeways: Floats, sums: Floats, noise: float, least_spread: float = _LEAST_SPREAD
) -> tuple[Complexes, Mask, Complexes]:
    mean_x, mean_y, xx, xy, yy = (sums[:, 1:6] / np.maximum(sums[:, :1], 1)).T
    means = mean_x + 1j * mean_y
    total, stretch = xx + yy - np.abs(means) ** 2, xx - yy + 2j * xy - means**2
    along = np.exp(0.5j * np.angle(stretch))
    offsets = (places - means) * along.conj()
    is_flat = (sums[:, 0] >= _FEWEST) & (np.abs(stretch) > least_spread**2) & (np.abs(offsets.imag) < leeways)
    is_flat &= (total - np.abs(stretch)) / 2 < (_ROUGHNESS + _SIGMAS * noise) ** 2
    middles = as_complex(sums[:, 7:]) / np.maximum(sums[:, 6], 1e-9)
    off_middle = ((places - middles) * along.conj()).real
    is_end = is_flat & (off_middle**2 > np.minimum(np.abs(stretch) / 2, _LOPSIDED**2))
    outward = along * np.sign(off_middle) * is_end
    return places - is_flat * offsets.imag * 1j * along, is_flat, outward
