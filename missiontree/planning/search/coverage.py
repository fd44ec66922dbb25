"""Choosing what to sweep next: a straight lane across open floor, or the start of an edge."""

from dataclasses import dataclass

import numpy as np
import scipy

from missiontree.geometry import Floats, Mask
from missiontree.geometry.arrays import as_complex, as_points
from missiontree.planning.maps.swept import Swept
from missiontree.planning.search.floor import OVERLAP, TO_TURN, Floor

_BAND = 5  # cells across a lane, that lie well within it
_TO_PASS = 0.02  # m beyond the body's radius
_DARK_END = 0.16  # m
_BRIDGED = 0.5  # m of swept floor that a lane runs on across
_TURNING_COST, _NEARBY = 0.7, 1.8  # m of driving: for starting a lane; that is not worth saving
_LEAST_LANE, _LEAST_PATCH, _LEAST_EDGE = 0.4, 0.2, 0.15  # of the width squared
_LARGE, _LONG_EDGE = 2.0, 1.2  # the same, for a patch or an edge that is worth any driving
_LEAST_YIELD = 0.025  # of the floor driven over on the way to a patch, which must be new
_LEAST_EARLY_YIELD = 0.08  # the same before the edges are done, since doing them sweeps many such patches
_MID_FLOOR_SHARE, _CROSSWISE_SHARE = 0.45, 0.6  # of its worth, for a lane that splits the floor, or turns
_EDGE_BAND, _MID_EDGE_COST = (0.7, 4.0)  # body widths from an obstacle; m of driving, for a start in mid-edge
_SHORTEST_EDGE = 1.5  # m that following even a short one takes
_ALONG = np.array(((0, 1, 0), (0, 1, 0), (0, 1, 0)))  # joins cells along the first axis only


@dataclass(frozen=True)
class Lane:
    start: Floats
    end: Floats
    heading: float
    worth: float
    first_floor: Floats  # that it should sweep, however soon it is cut short


def _best_lane(floor: Floor, leaves_edges: bool) -> Lane | None:
    """A lane beside swept floor or a wall is preferred, so that each follows on from the last."""
    is_wanted = floor.is_left & floor.can_turn_within(floor.width / 2 - _TO_PASS)
    if leaves_edges:
        is_wanted &= floor.is_known & (floor.room > floor.width - OVERLAP / 2)
    wanted = is_wanted.astype(np.float32)
    gains = scipy.ndimage.correlate1d(wanted, np.ones(_BAND), axis=1, mode="constant")
    bridge = np.ones((round(_BRIDGED / floor.cell), 1))
    runs, count = scipy.ndimage.label(
        ((gains > 0) | scipy.ndimage.binary_closing(gains > 0, bridge)) & floor.can_turn, _ALONG
    )
    if not count:
        return None
    rows, columns = runs.nonzero()
    numbers = runs[rows, columns] - 1
    areas, lengths = (
        np.bincount(numbers, gains[rows, columns]) * floor.cell**2,
        np.bincount(numbers) * floor.cell,
    )
    first = np.unique(numbers, return_index=True)[1]
    ends = np.stack((rows[first], rows[first] + np.bincount(numbers) - 1)), columns[first]
    beside = np.pad(wanted, ((0, 0), (_BAND, _BAND)))
    sides = [
        np.bincount(numbers, beside[rows, columns + _BAND + at])
        for at in (-(_BAND // 2) - 1, _BAND - _BAND // 2)
    ]
    split = np.minimum(*sides) * floor.cell / lengths
    away = floor.distances[ends].min(axis=0)
    yields = areas / ((away + lengths + _TURNING_COST) * floor.width)
    is_worthwhile = areas > (_LEAST_LANE if leaves_edges else _LEAST_PATCH) * floor.width**2
    is_handy = yields > (_LEAST_EARLY_YIELD if leaves_edges else _LEAST_YIELD)
    is_worthwhile &= (is_handy & (away + lengths < floor.spare_distance)) | (areas > _LARGE * floor.width**2)
    # What is near comes first, however small, since coming back for it would cost far more.
    worths = areas / (lengths + _TURNING_COST) / (away + _NEARBY) ** 1.5
    worths = np.where(is_worthwhile, worths * (1 - (1 - _MID_FLOOR_SHARE) * np.sqrt(split)), 0.0)
    if not worths[best := int(worths.argmax())]:
        return None
    (low, high), column = ends[0][:, best], int(ends[1][best])
    start, end = floor.points[(low, high), column]
    if floor.distances[high, column] < floor.distances[low, column]:
        start, end = end, start
    strip = np.s_[low : high + 1, max(column - _BAND // 2, 0) : column + _BAND - _BAND // 2]
    wanted_points = floor.points[strip][is_wanted[strip]]
    from_start = np.abs(as_complex(wanted_points - start))
    return Lane(
        start,
        end,
        floor.heading,
        float(worths[best]),
        wanted_points[from_start < from_start.min() + floor.width],
    )


def choose_edge(floor: Floor) -> tuple[Floats, Floats] | None:
    """Where to start on an edge, with it on the right; and the floor there that should be swept."""
    reach = floor.footprint.turning_radius + TO_TURN
    is_edge = (
        floor.is_left & (floor.room < _EDGE_BAND * floor.width) & floor.can_turn_within(reach - _TO_PASS)
    )
    # A strip so thin may be an error of the map, and following an edge again would leave the same bits.
    is_edge &= ~scipy.ndimage.binary_dilation(floor.is_swept) & ~floor.was_hugged
    pieces, _ = scipy.ndimage.label(is_edge, np.ones((3, 3)))
    sizes = np.bincount(pieces.reshape(-1))[pieces] * (floor.cell / floor.width) ** 2
    stands = scipy.ndimage.distance_transform_edt(~_roomy(floor), return_distances=False, return_indices=True)
    is_handy = floor.distances[tuple(stands)] + _SHORTEST_EDGE < floor.spare_distance
    is_edge &= sizes >= np.where(is_handy, _LEAST_EDGE, _LONG_EDGE)
    if not is_edge.any():
        return None
    cells = np.argwhere(is_edge)
    to_wall = floor.nearest[is_edge] / np.abs(floor.nearest[is_edge])
    behind = np.clip(cells + np.rint(as_points(-3j * to_wall)).astype(int), 0, np.array(is_edge.shape) - 1)
    rows, columns = stands[:, is_edge]
    # In a corner there is a wall behind, and the edge runs on round it.
    is_mid_edge = (scipy.ndimage.binary_dilation(is_edge) | ~floor.is_swept)[behind[:, 0], behind[:, 1]]
    best = int((floor.distances[rows, columns] + _MID_EDGE_COST * is_mid_edge).argmin())
    is_near = np.abs(as_complex(cells - cells[best])) * floor.cell < floor.width
    return floor.points[rows[best], columns[best]], floor.points[is_edge][is_near]


def _roomy(floor: Floor) -> Mask:
    """Where it can turn; but clear of any dark end that a wall may have, wherever there is the room."""
    is_roomy = floor.can_turn & (floor.room > floor.footprint.turning_radius + _DARK_END)
    is_roomiest: Mask = floor.room >= scipy.ndimage.maximum_filter(floor.room, 3) - floor.cell / 4
    return is_roomy | (floor.can_turn & is_roomiest)


def choose_lane(floors: list[Floor], swept: Swept, leaves_edges: bool) -> Lane | None:
    lanes = [lane for floor in floors if (lane := _best_lane(floor, leaves_edges))]
    keeps_on = (None, swept.lane_heading)
    return max(
        lanes,
        key=lambda lane: (
            lane.worth * (1 if lane.heading in keeps_on or not leaves_edges else _CROSSWISE_SHARE)
        ),
        default=None,
    )
