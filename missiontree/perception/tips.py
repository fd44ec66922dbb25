"""Tips and corners: those that the returns show, and those that only the map has."""

import numpy as np
import scipy

from missiontree.geometry import Cloud, Floats, Mask
from missiontree.geometry.arrays import Complexes, as_complex, as_points, thinned
from missiontree.geometry.sight_lines import from_lidar, is_seen_through

_AROUND, _SPACING = 0.15, 0.03  # m
_NEXT_CELL = 1.5  # cells, which takes in the diagonal ones
# How one-sided a point's neighbours are: 1 at a tip, 0.7 at a square corner, and 0 in the middle of a face.
_CORNER, _SHARPEST_CORNER, _TIP = 0.55, 0.8, 0.87
_TWO_FACES, _FACING = 7, 0.4  # neighbours, which is more than a table's leg has; a cosine
_SHORT_BY = 0.028  # m by which the map may have a tip short
_PASSED, _LEAST_CROSSING = 0.05, 0.25  # m that a beam went on; sine of the angle between two
_BESIDE, _LEVEL = (0.1, 0.2), 0.18  # m to one side of a wall; m before or behind its tip


def apart_from(points: Floats, others: Floats, distance: float) -> Floats:
    if not len(points) or not len(others):
        return points
    is_apart = scipy.spatial.distance.cdist(points, others).min(axis=1) > distance
    apart: Floats = points[is_apart]
    return apart


def is_seen_empty(points: Floats, clouds: list[Cloud]) -> Mask:
    """Whether beams have passed each point in two directions, which no thin wall could lie along."""
    if not len(points) or not (clouds := [cloud for cloud in clouds if len(cloud)]):
        return np.zeros(len(points), dtype=bool)
    bearings = np.angle([from_lidar(cloud, points) for cloud in clouds])
    is_passed = np.array([is_seen_through(cloud, points, _PASSED) for cloud in clouds])
    is_another_way = np.abs(np.sin(bearings[:, None] - bearings)) > _LEAST_CROSSING
    return np.asarray((is_passed[:, None] & is_passed & is_another_way).any(axis=(0, 1)))


def outer_corners(uneven: Floats, returns: Floats, viewer: Floats) -> Floats:
    """Those of the uneven returns where two faces meet in plain sight, and point towards the viewer."""
    returns = thinned(returns, _SPACING)
    has_faces = (scipy.spatial.distance.cdist(uneven, returns) < _AROUND).sum(axis=1) >= _TWO_FACES
    places, ways = _sticking_out(uneven[has_faces], returns, _AROUND, _CORNER, _SHARPEST_CORNER)
    to_viewer = as_complex(viewer) - places
    return as_points(places[(to_viewer / ways).real > _FACING * np.abs(to_viewer)])


def past_tips(mapped: Floats, surfaces: Floats) -> Floats:
    """A point beyond each of the mapped ones that sticks out from the surfaces."""
    if not len(mapped):
        return mapped
    tips, ways = _sticking_out(mapped, thinned(surfaces, _SPACING), _AROUND, _CORNER)
    return as_points(tips + _SHORT_BY * ways)


def jutting_tips(walls: Floats, cell: float, returns: Floats) -> Floats:
    """The tips of a floor plan's walls that have furniture level with them, and so may jut out beside it."""
    if not len(walls):
        return walls
    tips, ways = _sticking_out(walls, walls, _NEXT_CELL * cell, _TIP)
    offsets = (as_complex(returns) - tips[:, None]) / ways[:, None]
    aside = np.abs(offsets.imag)
    is_level = (aside > _BESIDE[0]) & (aside < _BESIDE[1]) & (np.abs(offsets.real) < _LEVEL)
    return as_points(tips[is_level.any(axis=1)])


def _sticking_out(
    points: Floats, surfaces: Floats, reach: float, least: float, most: float = np.inf
) -> tuple[Complexes, Complexes]:
    """Those of the points whose neighbours are so one-sided, and the way in which each points."""
    places = as_complex(points)
    offsets = places[:, None] - as_complex(surfaces)
    distances = np.abs(offsets)
    is_near = distances < reach
    away = offsets.sum(axis=1, where=is_near)
    one_sidedness = np.abs(away) / np.maximum(distances.sum(axis=1, where=is_near), 1e-9)
    does = (one_sidedness > least) & (one_sidedness < most)
    return places[does], away[does] / np.abs(away[does])
