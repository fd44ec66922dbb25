"""Putting a bag's scans and odometry on one steady clock, and bridging resets of the odometry."""

import numpy as np

from missiontree.geometry import Floats, Ints

_LAGS = (-0.5, 0.95)  # s by which a scan's stamp may trail its arrival more than the odometry's does
_SET_BACK = 0.5  # s; anything less is only messages out of order
_FROZEN_SHARE = 0.1
_FASTEST, _FASTEST_TURN = 3.0, 6.0  # m/s and rad/s
_SLACK = 0.2  # m or rad between two readings, however close in time
_AT_ZERO = 0.1  # m and rad


def on_one_clock(scans: Floats, odometry: Floats, notes: list[str]) -> tuple[Floats, Floats]:
    """The time of each scan and each odometry reading, from rows of arrival and stamp, as written."""
    times = [scans[:, 1], odometry[:, 1]]
    if _is_frozen(times[0]) or _is_frozen(times[1]) or not _stamps_agree(scans, odometry):
        times = [_by_arrival(scans, "scans", notes), _by_arrival(odometry, "odometry", notes)]
    (scan_jumps, scan_sizes), (jumps, sizes) = (_jumps_back(each) for each in times)
    if len(scan_sizes) == len(sizes):
        scan_sizes = sizes  # the same for both, or they would drift apart by a reading's jitter
    if len(sizes) or len(scan_sizes):
        amounts = ", ".join(f"{size:.1f} s" for size in (sizes if len(sizes) else scan_sizes)[:5])
        notes.append(f"The clock was set back by {amounts}. The jump was bridged.")
    return _shifted(times[0], scan_jumps, scan_sizes), _shifted(times[1], jumps, sizes)


def _is_frozen(stamps: Floats) -> bool:
    return len(stamps) > 1 and bool((np.diff(stamps) == 0).mean() > _FROZEN_SHARE or 0 in stamps[1:])


def _stamps_agree(scans: Floats, odometry: Floats) -> bool:
    """Both may differ from the recorder's clock, as in simulated time, so long as they differ alike."""
    arrivals, stamps = odometry[odometry[:, 0].argsort(kind="stable")].T
    lags = scans[:, 0] - scans[:, 1] - np.interp(scans[:, 0], arrivals, arrivals - stamps)
    return bool(((lags > _LAGS[0]) & (lags < _LAGS[1])).mean() > 0.95)


def _by_arrival(rows: Floats, what: str, notes: list[str]) -> Floats:
    arrivals, stamps = rows.T
    low, usual, high = np.percentile(arrivals - stamps, (1, 50, 99))
    times: Floats = arrivals
    if _is_frozen(stamps) or high - low > _LAGS[1]:
        notes.append(f"The stamps of the {what} are missing, frozen or unsteady, so receive times were used.")
    elif _LAGS[0] < usual < _LAGS[1] / 2:
        times = stamps
    else:
        notes.append(
            f"The stamps of the {what} are on another clock, {abs(usual):.1f} s from the receive times."
        )
        times = stamps + usual  # which has less jitter than the arrivals
    return times


def _jumps_back(times: Floats) -> tuple[Ints, Floats]:
    """The first reading after each, and its size. One late message is no jump, since the next is in step."""
    steps = np.diff(times)
    usual = float(np.median(steps)) if len(steps) else 0.0
    around = steps + np.append(steps[1:], usual), steps + np.append(usual, steps[:-1])
    jumps = np.flatnonzero((steps < -_SET_BACK) & (np.maximum(*around) < 2 * usual - _SET_BACK))
    return jumps + 1, usual - steps[jumps]


def _shifted(times: Floats, jumps: Ints, sizes: Floats) -> Floats:
    shifts = np.zeros(len(times))
    shifts[jumps] = sizes
    shifted: Floats = times + shifts.cumsum()
    return shifted


def without_resets(track: Floats, notes: list[str], is_well_timed: bool = True) -> Floats:
    """Rows of t, x, y and theta, with theta unwrapped. A leap is replaced by the step before it."""
    times, places, headings = track[:, 0], track[:, 1] + 1j * track[:, 2], np.unwrap(track[:, 3])
    steps, turns, spans = np.diff(places) * np.exp(-1j * headings[:-1]), np.diff(headings), np.diff(times)
    spans = spans if is_well_timed else np.full(len(spans), np.inf)  # then no step is too quick
    sizes = np.abs(steps) + np.abs(turns)
    beside = np.maximum(np.append(sizes[1:], 0), np.append(0, sizes[:-1]))
    is_at_zero = np.maximum(np.abs(places[1:]), np.abs(track[1:, 3])) < _AT_ZERO + beside
    leaps = np.flatnonzero(
        (np.abs(steps) > _SLACK + _FASTEST * spans)
        | (np.abs(turns) > _SLACK + _FASTEST_TURN * spans)
        | (is_at_zero & (sizes > _SLACK + 5 * beside))
    )
    if len(leaps):
        more = f" and {len(leaps) - 1} more times" if len(leaps) > 1 else ""
        when = f"{times[leaps[0] + 1] - times[0]:.1f} s{more}"
        notes.append(f"The odometry restarts or leaps after {when}. The leap was bridged.")
        steps[leaps], turns[leaps] = 0, 0
        before = np.maximum(leaps - 1, 0)
        steps[leaps], turns[leaps] = steps[before], turns[before]
        headings = headings[0] + np.append(0, turns.cumsum())
        places = places[0] + np.append(0, (steps * np.exp(1j * headings[:-1])).cumsum())
    return np.column_stack((times, places.real, places.imag, headings))
