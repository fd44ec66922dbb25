"""Moving noisy points onto the straight surface that the returns around them agree on."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import scipy

from missiontree.geometry import Cloud, Floats, Mask
from missiontree.geometry.arrays import Complexes, as_complex, as_points, squares_of, thinned

_AROUND = 0.15  # m
_FEWEST, _LEAST_SPREAD = 10, 0.02  # returns; m of standard deviation along the surface
_FAR, _LEAST_FAR_SPREAD = 0.35, 0.04  # m
_ROUGHNESS, _SIGMAS = 0.0035, 1.1  # m, and range errors, of standard deviation across it
_LOPSIDED = 0.04  # m from a point to the middle of the returns around it, at the end of a face
_EVEN_SPACING = 0.03  # m
_ONWARD = np.arange(0.02, 0.37, 0.02)  # m that a dark patch or two may run on
_PIERCED, _BEYOND, _LEAST_CROSSING = 0.011, 0.06, 0.3  # m from a beam; m that it went on; sine of its angle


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
    near, _, _ = _fitted(places, leeways, (distances < _AROUND / 2) @ terms, noise)
    # Ahead of the robot a wall is seen too glancingly to return a beam, so the part beside it must serve.
    far, is_flat[rest], outward[rest] = _fitted(
        places, leeways, (distances < _FAR) @ terms, noise, _LEAST_FAR_SPREAD
    )
    fitted[rest] = np.where(is_flat[rest], far, near)
    return Faces(origin + as_points(fitted), is_flat, outward)


def _terms_of(returns: Floats) -> Floats:
    """What is summed over a point's neighbours. The last three make up for returns crowding near the lidar."""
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
    outward = along * np.sign(off_middle) * (is_flat & (np.abs(off_middle) > _LOPSIDED))
    return places - is_flat * offsets.imag * 1j * along, is_flat, outward


def run_on(ends: Floats, outward: Complexes, clouds: Iterable[Cloud]) -> tuple[Floats, Floats]:
    """A face is taken to run on past its last return until a beam has gone through. Also gives where."""
    firsts = np.unique(squares_of(ends, _LOPSIDED) + np.rint(np.angle(outward)) / 8, return_index=True)[1]
    starts, outward = as_complex(ends[firsts])[:, None], outward[firsts, None]
    reach = np.full(len(starts), np.inf)
    for cloud in clouds if len(starts) else ():
        origins = (as_complex(cloud.origins) - starts) * outward.conj()
        returns = (as_complex(cloud.points) - starts) * outward.conj()
        beams = returns - origins
        is_through = (origins.imag * returns.imag < 0) & (np.abs(returns.imag) > _BEYOND)
        is_through &= np.abs(beams.imag) > _LEAST_CROSSING * np.abs(beams)
        crossings = origins.real - origins.imag * beams.real / np.where(is_through, beams.imag, 1.0)
        reach = np.minimum(
            reach,
            np.where(is_through & (crossings > -_PIERCED), crossings, np.inf).min(axis=1, initial=np.inf),
        )
    is_pierced = reach < _ONWARD[-1]
    tips = starts[is_pierced, 0] + outward[is_pierced, 0] * reach[is_pierced]
    return thinned(as_points((starts + outward * _ONWARD)[reach[:, None] > _ONWARD]), _ONWARD[0]), as_points(
        tips
    )
