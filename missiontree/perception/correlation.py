"""Where one set of points lies on another, by trying every shift and turn within a window."""

import math
from typing import NamedTuple

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import as_complex, as_points, lengths

_CELL = 0.15  # m
_TURN_STEP = 0.03  # rad
_MOST_POINTS = 150
_ELSEWHERE = 0.7  # m from the best shift, past which a fit is a rival and not its shoulder
_FULL = 255


class Fit(NamedTuple):
    pose: Pose
    score: float  # roughly the share of the points that land on the others
    rival: float  # the best score anywhere else


def best_fit(
    points: Floats, others: Floats, guess: Pose, shift: float, turn: float, pull: float = 0.0
) -> Fit:
    """`points` are in the frame whose pose is sought, within `shift` and `turn` of the guess.

    `pull` is what a full shift takes off the score, so that the nearest of like fits wins.
    """
    points = points[:: 1 + len(points) // _MOST_POINTS]
    steps = math.ceil(shift / _CELL)
    middle = math.ceil(float(lengths(points).max()) / _CELL) + 1
    size = 2 * (middle + steps) + 1
    cells = np.rint((others - guess.position) / _CELL).astype(int) + middle + steps
    cells = cells[((cells >= 0) & (cells < size)).all(axis=1)]
    hits = np.zeros((size, size), dtype=np.uint8)
    hits[tuple(cells.T)] = _FULL
    closeness = np.maximum(hits, scipy.ndimage.maximum_filter(hits, 3) // 2)
    windows = sliding_window_view(closeness, (2 * steps + 1, 2 * steps + 1))
    headings = guess.theta + _TURN_STEP * np.arange(-(turns := math.ceil(turn / _TURN_STEP)), turns + 1)
    turned = as_points(as_complex(points) * np.exp(1j * headings)[:, None])
    places = np.rint(turned / _CELL).astype(int) + middle
    scores = np.array([windows[tuple(each.T)].sum(axis=0, dtype=np.uint16) for each in places])
    offsets, most = np.arange(2 * steps + 1), _FULL * len(points)
    squares = ((offsets - steps) / steps) ** 2
    scores = scores - np.rint(pull * most * (squares[:, None] + squares)).astype(np.int32)
    heading, i, j = np.unravel_index(scores.argmax(), scores.shape)
    is_elsewhere = np.hypot(offsets[:, None] - i, offsets - j) * _CELL > _ELSEWHERE
    pose = Pose(guess.x + _CELL * int(i - steps), guess.y + _CELL * int(j - steps), float(headings[heading]))
    return Fit(pose, int(scores.max()) / most, int(scores.max(axis=0)[is_elsewhere].max(initial=0)) / most)
