"""Steering into a space that is too narrow to turn in, and backing out of it."""

from dataclasses import replace

import numpy as np

from missiontree.geometry import Floats, Footprint
from missiontree.geometry.arrays import Complexes, as_points
from missiontree.planning.control.arcs import CLOSING, seen_after

_CURVATURES = np.array((0.0, 0.25, -0.25, 0.6, -0.6, 1.1, -1.1, 1.8, -1.8))  # 1/m
_LOOKS = np.array((0.0, 0.006, 0.015, 0.03, 0.05, 0.075, 0.1, 0.13, 0.17, 0.21))  # m along each arc
_SOON = slice(1, 5)  # of those
_NOSE_GAP = 0.008  # m more ahead than beside
_SWERVE_COST, _CRAMP_COST = 0.02, 12.0  # m of run: for each 1/m off the wanted arc; for each metre too close


def nosing_arc(
    footprint: Footprint, points: Complexes, gaps: Floats, wanted: float, to_go: float
) -> tuple[float, float]:
    """A curvature near the wanted one that keeps each point's gap, and how far it does so.

    The points are in the body's frame. With a negative `to_go`, it is backing.
    """
    is_near = np.abs(points) < footprint.turning_radius + _LOOKS[-1] + gaps
    along = np.copysign(_LOOKS, to_go)
    later = seen_after(points[is_near], along, _CURVATURES[:, None] * along)
    longer = replace(footprint, front=footprint.front and footprint.front + _NOSE_GAP * (to_go > 0))
    spare = longer.gaps(as_points(later)) - gaps[is_near]
    keeps = (spare >= np.minimum(spare[:, :1] - CLOSING, 0.0)).all(axis=2)
    runs = np.minimum(_LOOKS[np.logical_and.accumulate(keeps, axis=1).sum(axis=1) - 1], abs(to_go))
    cramped = -spare[:, _SOON].min(axis=2, initial=0.0).mean(axis=1)
    best = int((runs - _SWERVE_COST * np.abs(_CURVATURES - wanted) - _CRAMP_COST * cramped).argmax())
    return float(_CURVATURES[best]), float(runs[best])
