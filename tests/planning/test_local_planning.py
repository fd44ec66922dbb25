import numpy as np
import pytest

from missiontree.geometry import Grid, Pose, Twist
from missiontree.geometry.shapes import Shapes
from missiontree.hal import NEATO
from missiontree.planning.control.avoidance import Avoider
from missiontree.planning.control.charges import field_at
from missiontree.planning.maps.occupancy import LocalMap
from missiontree.planning.search.cost_to_go import CostToGo
from tests.helpers import look

GRID = Grid((0.0, 0.0), 0.1, (30, 30))


def test_charges_follow_the_inverse_square():
    sources = np.array(((2.0, 0.0), (0.0, 0.5)))
    assert field_at(np.zeros(2), sources, np.array((-1.0, 1.0))) == pytest.approx([0.25, -4])


def test_a_route_leaves_the_cup_that_would_trap_a_field():
    costs = np.ones(GRID.shape)
    costs[18, 8:23] = costs[10:18, 8] = costs[10:18, 22] = np.inf
    route = CostToGo(GRID, costs, np.array((1.5, 1.5))).route_to(np.array((2.5, 1.5)))
    assert route[:, 0].min() < 1.05
    assert route[-1].tolist() == [2.5, 1.5]


def test_a_cut_off_goal_has_no_route():
    costs = np.ones(GRID.shape)
    costs[18] = np.inf
    assert CostToGo(GRID, costs, np.array((1.5, 1.5))).route_to(np.array((2.5, 1.5))) is None


def test_a_thin_wall_stays_on_the_map_when_seen_edge_on():
    far_wall = np.array(((2.5, -2), (2.5, 2)))
    shapes = Shapes.of([np.array(((0.5, 0.02), (1.5, 0.02))), far_wall], [])
    local_map = LocalMap()
    local_map.add(look(shapes, (1.0, -0.8)))
    for _ in range(60):
        local_map.add(look(shapes, (0.0, 0.0)))
    on_wall = local_map.grid.flat_indices(np.array([(x, 0.02) for x in (0.6, 0.9, 1.2)]))
    assert (local_map.evidence.reshape(-1)[on_wall] > 0).all()


def test_an_obstacle_that_has_gone_is_cleared():
    far_wall, local_map = np.array(((2.5, -2), (2.5, 2))), LocalMap()
    local_map.add(look(Shapes.of([np.array(((1.02, -0.3), (1.02, 0.3))), far_wall], []), (0.0, 0.0)))
    cell = local_map.grid.flat_indices(np.array((1.02, 0.0)))
    assert local_map.evidence.reshape(-1)[cell] > 0
    for _ in range(10):
        local_map.add(look(Shapes.of([far_wall], []), (0.0, 0.0)))
    assert local_map.evidence.reshape(-1)[cell] <= 0


def test_the_d_does_not_turn_where_its_corner_would_hit():
    avoider = Avoider(NEATO.footprint)
    beside = np.linspace(-1, 1, 80)
    avoider.set_obstacles(np.array([(x, y) for x in beside for y in (-0.205, 0.205)]), np.empty((0, 2)))
    assert avoider.adjust(Twist(0.2, 0), Pose(), Twist(), NEATO.drive, 0.0).linear > 0
    assert avoider.adjust(Twist(0, 1.0), Pose(), Twist(), NEATO.drive, 2.0).linear != 0
