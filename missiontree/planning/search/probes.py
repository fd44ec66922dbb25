"""Which way a robot can safely go when it is not sure where it is, so as to find out."""

import math

import numpy as np

from missiontree.geometry import Floats, Grid, Path, Pose
from missiontree.geometry.arrays import as_complex, as_points, unit_vectors
from missiontree.planning.maps.inflation import inflate, with_escape
from missiontree.planning.search.cost_to_go import CostToGo

BEARINGS = np.linspace(-math.pi, math.pi, 24, endpoint=False)
_STEPS = np.arange(0.0, 0.25, 0.04)  # m along a blind probe
_BLIND_MARGIN, _KNOWING_MARGIN = 0.04, 0.015  # m round the body
_NEARLY_ALL = 0.99  # of the poses, which a blind probe must be safe from
_MOST = 0.9  # of the poses, for a leg along a planned route
_WHIM, _TURN_COST = 0.03, 0.012  # m of probe that chance, and each radian of turning, are worth
_COMFORT = 0.12  # m more room that is worth a detour
_TELLING = 0.08  # m by which the nearest wall must differ between two poses, for an echo to tell
_NEAR_TWINS = 0.7  # of the greatest difference, which must do where places differ by less
_ELSEWHERE = 0.25  # m; a pose this far from the best one is another place, and a goal this near is no goal
_HEADING_DOUBT = 0.2  # rad; a wide cone tells the heading less well than the particles think
_GOALS_TRIED = 400
_LEGS = (0.36, 0.28, 0.2, 0.13, 0.08)  # m along the route, tried in turn
_LEG_SHARES = np.linspace(0.0, 1.0, 9)


def sweep_bearings(count: int) -> Floats:
    """Evenly spaced, from right to left."""
    return (np.arange(count) + 0.5) * math.tau / count - math.pi


def room_by_echoes(bearings: Floats, ranges: Floats, half_cone: float, radius: float) -> Floats:
    """How far the body can go towards each of BEARINGS, wherever in its cone each echo came from."""
    apart = np.abs(np.angle(np.exp(1j * (BEARINGS[:, None] - bearings))))
    closing = np.cos(np.maximum(apart - half_cone, 0.0))
    spare = np.maximum(np.nan_to_num(ranges, nan=np.inf) - radius, _KNOWING_MARGIN)
    room: Floats = (spare / np.maximum(closing, 1e-6)).min(axis=1)
    return room


def blind_probe(
    poses: Floats, grid: Grid, distances: Floats, radius: float, heard_room: Floats, rng: np.random.Generator
) -> tuple[float, float]:
    """A bearing and a distance that are clear from nearly all these poses, and that would tell them apart.

    All the poses may be wrong, so it also keeps within `heard_room`, from `room_by_echoes`.
    """
    room = _room_at(poses, _STEPS[:, None] * unit_vectors(BEARINGS)[:, None], grid, distances)
    is_clear = np.logical_and.accumulate(room >= np.minimum(room[..., :1], radius + _BLIND_MARGIN), axis=2)
    reach = ((is_clear.mean(axis=0) >= _NEARLY_ALL) & (heard_room[:, None] >= _STEPS)).sum(axis=1) - 1
    at_the_end = room[:, np.arange(len(BEARINGS)), reach]
    scores = _STEPS[reach] + at_the_end.std(axis=0) - _TURN_COST * np.abs(BEARINGS)
    best = int((scores + rng.uniform(0, _WHIM, len(BEARINGS))).argmax())
    return float(BEARINGS[best]), float(_STEPS[reach[best]])


def telling_probe(
    best: Pose, poses: Floats, grid: Grid, distances: Floats, radius: float
) -> tuple[float, float] | None:
    """The first leg of a route to the nearest place where the best pose's rivals would hear otherwise.

    Up to there the places are alike, so a route that is safe from one is safe from all.
    """
    is_turned = np.cos(poses[:, 2] - best.theta) < math.cos(0.5)
    rivals = poses[is_turned | (np.hypot(poses[:, 0] - best.x, poses[:, 1] - best.y) > _ELSEWHERE)]
    if not len(rivals):
        return None
    needed = radius + _KNOWING_MARGIN
    costs = with_escape(inflate(distances, needed, _COMFORT), distances, grid, best.position, needed)
    field = CostToGo(grid, costs, best.position)
    cells = np.argwhere(np.isfinite(field.totals) & (distances > radius + _BLIND_MARGIN))
    goals = grid.centres_of(cells[:: 1 + len(cells) // _GOALS_TRIED])
    local = best.to_local(goals)
    own_room = _room_at(best.as_row(), local, grid, distances)
    differences = np.abs(_room_at(rivals, local, grid, distances) - own_room)
    told_apart = (differences > min(_TELLING, _NEAR_TWINS * differences.max(initial=0.0))).mean(axis=0)
    is_worth_it = (told_apart > told_apart.max(initial=0.0) / 3) & (np.abs(as_complex(local)) > _ELSEWHERE)
    if not is_worth_it.any():
        return None
    points = field.route_to(goals[np.where(is_worth_it, field.cost_at(goals), np.inf).argmin()])
    assert points is not None
    route, poses = Path(points), poses.copy()
    poses[:, 2] += np.resize((-_HEADING_DOUBT, 0.0, _HEADING_DOUBT), len(poses))
    for length in _LEGS:
        end = route.point_at(length)
        room = _room_at(poses, _LEG_SHARES[:, None] * best.to_local(end.position), grid, distances)
        is_clear = (room >= np.minimum(room[:, :1], needed)).all(axis=1)
        if is_clear.mean() >= _MOST and (length == _LEGS[-1] or _hugs(route, best, length)):
            return best.bearing_to(end), best.distance_to(end)
    return None


def _hugs(route: Path, pose: Pose, length: float) -> bool:
    """Whether a straight leg stays on the route, and so does not cut its corners."""
    middle = (pose.position + route.at(length)) / 2
    return math.dist(middle, route.at(min(length, route.length) / 2)) < _KNOWING_MARGIN * 1.5


def _room_at(poses: Floats, local: Floats, grid: Grid, distances: Floats) -> Floats:
    """For each pose and each point in its frame, the distance to the map's nearest wall; 0 off the map."""
    shape = (len(poses), *[1] * (local.ndim - 1))
    turned = as_complex(local) * np.exp(1j * poses[:, 2]).reshape(shape)
    points = as_points(turned + as_complex(poses[:, :2]).reshape(shape))
    return np.where(
        grid.contains(grid.cells_of(points)), distances.reshape(-1)[grid.flat_indices(points)], 0.0
    )
