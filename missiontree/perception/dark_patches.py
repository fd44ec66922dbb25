"""What a run of lost beams may be hiding. Dark or shiny patches return nothing, and look like gaps."""

import math

import numpy as np

from missiontree.geometry import Cloud, Footprint
from missiontree.geometry.arrays import as_complex, as_points, expand_runs
from missiontree.geometry.sight_lines import Hidden
from missiontree.perception.scans import angles_to_next

_NEAR = 1.3  # m; farther off, the beams are too sparse to tell
_CLOSE = 0.6  # m
_LOST_RUN = 2.5  # beam steps
_NO_GAP = 0.105  # m beyond the width of the body; a narrower hole is no way through, patch or not
_LONGEST_PATCH = 0.21  # m
_SPACING = 0.04  # m
_ONWARD = np.arange(0.03, _LONGEST_PATCH + 0.01, 0.03)  # m
_RUN_UP, _LONGEST_RUN_UP = 4, 24  # points that give a wall's direction
_CHORD_PER_NOISE = 9.0


def hidden_surfaces(cloud: Cloud, footprint: Footprint, widest: float = math.inf) -> Hidden:
    if len(cloud) <= 2 * _RUN_UP:
        return Hidden(np.empty((0, 2)), np.empty((0, 2)), np.empty(0, dtype=complex))
    points = as_complex(cloud.points)
    beams = points - as_complex(cloud.origins)
    lost = angles_to_next(cloud)
    before = np.flatnonzero((lost > _LOST_RUN * cloud.beam_step) & (lost < math.tau - 0.1))
    before = before[~(cloud.is_moving[before] | cloud.is_moving[(before + 1) % len(points)])]
    after = (before + 1) % len(points)
    holes = points[after] - points[before]
    is_narrow = (np.abs(holes) < min(2 * footprint.radius + _NO_GAP, widest)) & (
        np.abs(beams[before]) < _NEAR
    )
    owners, steps = expand_runs(np.where(is_narrow, np.abs(holes) / _SPACING, 0).astype(int))
    across = points[before[owners]] + (steps + 0.5) * _SPACING * holes[owners] / np.abs(holes[owners])

    # The line across a narrow hole would cut off a corner that is dark on both faces.
    runs_on = ~is_narrow | ((np.abs(holes) > _SPACING) & (np.abs(beams[before]) < _CLOSE))
    edges = np.concatenate((before[runs_on], after[runs_on]))
    lost = lost[before[runs_on]]
    lost, is_open = np.concatenate((lost, lost)), ~np.concatenate((is_narrow[runs_on],) * 2)
    sides = np.repeat((1, -1), len(edges) // 2)
    # Near a noisy lidar, a few neighbouring points span less than their own errors.
    spacings = np.abs(beams[edges]) * cloud.beam_step
    run_ups = np.clip(_CHORD_PER_NOISE * cloud.noise_floor / spacings, _RUN_UP, _LONGEST_RUN_UP).astype(int)
    chords = points[edges] - points[(edges - run_ups * sides) % len(points)]
    is_wall = (np.abs(beams[edges]) < _NEAR) & (np.abs(chords) < 0.2) & (np.abs(chords) > 0.005)
    edges = edges[is_wall]
    sides = sides[is_wall]
    lost = lost[is_wall]
    directions = chords[is_wall] / np.abs(chords[is_wall])
    onward = _ONWARD * directions[:, None]
    rays = beams[edges, None] + onward
    turned = sides[:, None] * np.angle(rays * beams[edges, None].conj())
    # A glancing beam is lost anyway, and so says nothing.
    is_square = np.abs((rays * directions[:, None].conj()).imag) > 0.4 * np.abs(rays)
    rows, columns = ((turned > 0) & (turned < lost[:, None]) & is_square).nonzero()
    places = points[edges[rows]] + onward[rows, columns]
    return Hidden(as_points(across), as_points(places), (directions * is_open[is_wall])[rows])
