"""Laying timed sweeps over odometry. Drivers stamp scans late, and some list beams against the spin."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy

from missiontree.formats.logs.laser_log import LoggedScan
from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import interpolate_rows, rotated

_PAIRS = 30
_DELAYS = np.arange(-0.9, 0.81, 0.1)  # s by which a stamp may be late
_SPINS = (1.0, 0.0, -1.0)  # the beams were taken in their order, all at once, or in reverse
_AS_STAMPED = (0.0, 1.0)  # a delay and a spin
_CLEAR_GAIN = 0.97  # on an even circle every timing fits about as well, and then the stamps are believed
_LEAST_TURN = 0.05  # rad between two scans; with less, timing does not show


@dataclass(frozen=True, eq=False)
class Sweep:
    stamp: float
    points: Floats  # in the robot's frame at each one's own moment
    offsets: Floats  # of those moments from the stamp, as the driver claims
    origin: Floats


def laid_over(sweeps: list[Sweep], track: Floats, is_well_timed: bool = False) -> list[LoggedScan]:
    """`track` has rows of t, x, y, theta. The timing is the one under which scans agree best in turns."""
    headings = np.interp([sweep.stamp for sweep in sweeps], track[:, 0], track[:, 3])
    turns = np.abs(headings[2:] - headings[:-2])
    pairs = [(sweeps[at], sweeps[at + 2]) for at in np.flatnonzero(turns > _LEAST_TURN)]
    pairs = [pair for pair in pairs if min(len(pair[0].points), len(pair[1].points)) > 20]
    pairs, timing = pairs[:: 1 + len(pairs) // (2 * _PAIRS)], _AS_STAMPED

    def mismatch(trial: tuple[float, float]) -> float:
        clouds = [[_in_odometry(sweep, track, *trial) for sweep in pair] for pair in pairs]
        return math.fsum(
            np.minimum(scipy.spatial.KDTree(first).query(second[::3])[0], 0.2).mean()
            for first, second in clouds
        )

    if len(pairs) >= 5 and not is_well_timed:
        rough_delay, _ = min(product(_DELAYS.tolist(), _SPINS), key=mismatch)
        best = min(product((rough_delay + np.linspace(-0.1, 0.1, 9)).tolist(), _SPINS), key=mismatch)
        if mismatch(best) < _CLEAR_GAIN * mismatch(_AS_STAMPED):
            timing = best
    scans = []
    for sweep in sweeps:
        pose = Pose(
            *interpolate_rows(np.array([sweep.stamp - timing[0]]), track[:, 0], track[:, 1:])[0].tolist()
        )
        scans.append(
            LoggedScan(sweep.stamp, pose, pose.to_local(_in_odometry(sweep, track, *timing)), sweep.origin)
        )
    return scans


def _in_odometry(sweep: Sweep, track: Floats, delay: float, spin: float) -> Floats:
    first, last = track[:, 0].searchsorted((sweep.stamp - 2, sweep.stamp + 2))
    near = track[max(first - 1, 0) : last + 1]
    poses = interpolate_rows(sweep.stamp - delay + spin * sweep.offsets, near[:, 0], near[:, 1:])
    return rotated(sweep.points, poses[:, 2]) + poses[:, :2]
