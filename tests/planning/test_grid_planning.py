import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from missiontree.formats.maps import read_map
from missiontree.geometry import Grid, Map, Pose
from missiontree.geometry.segments import rectangle
from missiontree.geometry.shapes import Shapes
from missiontree.planning import CornerGraph, CostToGo, NoRouteError, Planner, a_star, descend, wavefront
from missiontree.planning.search.blocks import BlockGraph
from missiontree.planning.search.wavefront import tiles_of


def length(points):
    return sum(math.dist(*pair) for pair in pairwise(points))


def assert_legal(cells, is_open):
    for (x1, y1), (x2, y2) in pairwise(cells.tolist()):
        assert max(abs(x2 - x1), abs(y2 - y1)) == 1
        assert is_open[[x1, x1, x2, x2], [y1, y2, y1, y2]].all()


@given(st.integers(0, 10**6), st.sampled_from([0.02, 0.15, 0.35]))
def test_three_searches_agree_and_never_cut_a_corner(seed, density):
    rng = np.random.default_rng(seed)
    is_open = rng.random(rng.integers(2, 50, 2)) > density
    start, goal = rng.integers(is_open.shape, size=(2, 2))
    is_open[tuple(start)] = is_open[tuple(goal)] = True
    costs = np.where(is_open, 1.0, np.inf)
    best = CostToGo(Grid((-0.5, -0.5), 1.0, is_open.shape), costs, goal).totals[tuple(start)]
    for cells in (CornerGraph(is_open, goal).cells_from(start), a_star(costs, start, goal)):
        if math.isinf(best):
            assert cells is None
        else:
            assert_legal(cells, is_open)
            assert (cells[0].tolist(), cells[-1].tolist()) == (start.tolist(), goal.tolist())
            assert length(cells) == pytest.approx(best)


def test_four_connected_a_star_walks_round_dear_cells():
    costs = np.ones((5, 3))
    costs[2, :2] = 10
    cells = a_star(costs, np.array((0, 0)), np.array((4, 0)), diagonal=False)
    assert length(cells) == 8
    assert [2, 2] in cells.tolist()


def test_published_optimal_lengths(public_data):
    maps = sorted((public_data / "movingai").glob("*.map"))
    assert len(maps) == 5
    for path in maps:
        planner = Planner(read_map(path).map)
        rows = [line.split() for line in path.with_suffix(".map.scen").read_text().splitlines()[1:]]
        for *_, x1, y1, x2, y2, optimum in rows[:: len(rows) // 25]:
            route = planner.route((int(x1), int(y1)), (int(x2), int(y2)), smoothed=False)
            assert length(route) == pytest.approx(float(optimum), abs=0.01), (path.name, x1, y1, x2, y2)


def room(gap):
    divider = np.array(((2, gap), (2, 2)))
    return Map.of_shapes(Shapes.of([rectangle(Pose(2, 1), 4, 2), divider], []), resolution=0.02)


def test_a_smoothed_route_is_short_and_keeps_its_distance():
    floor_plan = room(1.0)
    route = Planner(floor_plan, radius=0.15, comfort=0.2).route((0.5, 1.5), (3.5, 1.5))
    samples = np.concatenate([np.linspace(first, second, 200) for first, second in pairwise(route)])
    assert len(route) < 12
    assert length(route) < 3.6
    assert floor_plan.shapes.distances(samples).min() > 0.27


def test_a_start_in_the_inflated_zone_escapes_and_gets_no_closer():
    floor_plan = room(1.0)
    route = Planner(floor_plan, radius=0.2).route((1.9, 1.6), (3.5, 1.5), smoothed=False)
    room_along = floor_plan.shapes.distances(route)
    assert room_along.min() == pytest.approx(0.1)
    assert room_along[8:].min() >= 0.2


@pytest.mark.parametrize(
    ("gap", "goal", "reason"),
    [
        (0.3, (3, 1), "too narrow for a radius of 0.2"),
        (0.0, (3, 1), "cut the goal off"),
        (1.0, (2, 1.5), "inside an obstacle"),
        (1.0, (2.1, 1.5), "within the radius"),
        (1.0, (9, 1), "off the map"),
    ],
)
def test_an_unreachable_goal_has_a_reason(gap, goal, reason):
    with pytest.raises(NoRouteError, match=reason):
        Planner(room(gap), radius=0.2).route((1, 1), goal)


def test_a_wavefront_is_descended_with_few_turns():
    is_open, goals = np.ones((5, 4), dtype=bool), np.zeros((5, 4), dtype=bool)
    is_open[2, :3], goals[4, 0] = False, True
    steps = wavefront(is_open, goals)
    assert steps[0, 0] == 10
    assert descend(steps, np.array((0, 0)), math.pi / 2).tolist() == [[0, 0], [0, 3], [4, 3], [4, 0]]


def test_any_tile_that_an_obstacle_touches_is_blocked():
    shapes = Shapes.of([rectangle(Pose(0.6, 0.6), 0.3, 0.3), np.array(((1.5, 0.0), (1.5, 0.3)))], [])
    _, is_open = tiles_of(Map.of_shapes(shapes, np.array(((0, 0), (1.8, 1.2)))), 0.3, np.array((0.3, 0.9)))
    assert np.argwhere(~is_open).tolist() == [[1, 1], [1, 2], [2, 1], [2, 2], [4, 0], [5, 0]]


@given(st.integers(0, 10**6))
def test_smoothing_never_touches_an_obstacle(seed):
    blocked = np.random.default_rng(seed).random((30, 30)) < 0.1
    blocked[:3, :3] = blocked[-3:, -3:] = blocked[0] = blocked[:, -1] = False
    floor_plan = Map(Grid((0, 0), 1.0, blocked.shape), blocked, np.zeros_like(blocked))
    route = Planner(floor_plan).route((0.5, 0.5), (29.5, 29.5))
    samples = np.concatenate([np.linspace(first, second, 500) for first, second in pairwise(route)])
    assert not blocked.reshape(-1)[floor_plan.grid.flat_indices(samples)].any()


def wall_with_door(cells, shift=0):
    occupied = np.zeros((40, 30), dtype=bool)
    occupied[19:21] = True
    occupied[19:21, 8 + shift : 8 + shift + cells] = False
    return Map(Grid((0.0, 0.0), 0.05, occupied.shape), occupied, np.zeros_like(occupied))


@pytest.mark.parametrize("cells", [7, 8, 9])
def test_a_door_that_the_robot_fits_is_passable_wherever_the_cells_fall(cells):
    middle, half = 0.4 + 0.025 * cells, 0.025 * cells
    route = Planner(wall_with_door(cells), half - 0.005, half).route((0.5, middle), (1.5, middle))
    assert route == pytest.approx(np.array(((0.5, middle), (1.5, middle))))
    askew = Planner(wall_with_door(cells), half - 0.005, half).route((0.3, 1.2), (1.7, 0.3))
    along = np.concatenate([np.linspace(*leg, 100) for leg in pairwise(askew)])
    assert wall_with_door(cells).shapes.distances(along).min() > half - 0.02
    with pytest.raises(NoRouteError, match="too narrow"):
        Planner(wall_with_door(cells), half + 0.005).route((0.5, middle), (1.5, middle))


@pytest.mark.parametrize("seed", range(8))
def test_the_search_for_huge_maps_finds_every_route_and_a_short_one(seed):
    rng = np.random.default_rng(seed)
    is_open = np.kron(rng.random((40, 30)) > 0.3, np.ones((11, 13), dtype=bool)) & (
        rng.random((440, 390)) > 0.1
    )
    goal, *starts = rng.choice(np.argwhere(is_open), 6)
    exact, blocks = CornerGraph(is_open, goal), BlockGraph(np.where(is_open, 1.0, np.inf), goal)
    for start in (*starts, goal):
        best, found = exact.cells_from(start), blocks.cells_from(start)
        assert (found is None) == (best is None)
        if best is not None:
            assert (found[0].tolist(), found[-1].tolist()) == (start.tolist(), goal.tolist())
            assert_legal(found, is_open)
            assert length(found) <= 1.2 * length(best)
