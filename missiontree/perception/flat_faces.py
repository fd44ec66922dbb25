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
_ONWARD = np.arange(0.02, 0.37, 0.02)  # m that a dark patch or two may run on
_PIERCED, _BEYOND, _LEAST_CROSSING = 0.011, 0.06, 0.3  # m from a beam; m that it went on; sine of its angle


class Faces(NamedTuple):
    points: Floats
    is_flat: Mask
    outward: Complexes  # along the face, for a point at its end; else 0


def onto_flat_faces(points: Floats, leeways: Floats, returns: Floats, noise: float) -> Faces:
    """Each point is moved by up to its leeway. Near a corner, only the nearest returns are in line."""
    distances = scipy.spatial.distance.cdist(points, returns)
    faces = _fitted(points, leeways, returns, noise, distances < _AROUND)
    rest = ~faces.is_flat
    near = _fitted(points[rest], leeways[rest], returns, noise, distances[rest] < _AROUND / 2)
    # Ahead of the robot a wall is seen too glancingly to return a beam, so the part beside it must serve.
    far = _fitted(points[rest], leeways[rest], returns, noise, distances[rest] < _FAR, _LEAST_FAR_SPREAD)
    faces.points[rest] = np.where(far.is_flat[:, None], far.points, near.points)
    faces.is_flat[rest], faces.outward[rest] = far.is_flat, far.outward
    return faces


def _fitted(
    points: Floats,
    leeways: Floats,
    returns: Floats,
    noise: float,
    neighbours: Mask,
    least_spread: float = _LEAST_SPREAD,
) -> Faces:
    weights = neighbours.astype(float)
    origin = points[:1].sum(axis=0)
    places, (x, y) = as_complex(points - origin), (returns - origin).T
    sums = weights @ np.column_stack((np.ones(len(x)), x, y, x * x, x * y, y * y))
    mean_x, mean_y, xx, xy, yy = (sums[:, 1:] / np.maximum(sums[:, :1], 1)).T
    means = mean_x + 1j * mean_y
    total, stretch = xx + yy - np.abs(means) ** 2, xx - yy + 2j * xy - means**2
    along = np.exp(0.5j * np.angle(stretch))
    offsets = (places - means) * along.conj()
    is_flat = (sums[:, 0] >= _FEWEST) & (np.abs(stretch) > least_spread**2) & (np.abs(offsets.imag) < leeways)
    is_flat &= (total - np.abs(stretch)) / 2 < (_ROUGHNESS + _SIGMAS * noise) ** 2
    outward = along * np.sign(offsets.real) * (is_flat & (np.abs(offsets.real) > _LOPSIDED))
    return Faces(origin + as_points(places - is_flat * offsets.imag * 1j * along), is_flat, outward)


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
