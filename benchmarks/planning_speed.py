"""Optimal routes on Moving AI's 512 by 512 maps, beside the planners on PyPI."""

import math
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import scipy.sparse.csgraph  # noqa: F401 - so that loading it is not timed
import tcod.path
from pathfinding.core.diagonal_movement import DiagonalMovement
from pathfinding.core.grid import Grid
from pathfinding.finder.a_star import AStarFinder
from w9_pathfinding import envs, pf

from benchmarks.data import DATA
from missiontree.formats.maps import read_map
from missiontree.geometry import Map
from missiontree.planning import CostToGo, Planner

Query = Callable[[tuple[int, int], tuple[int, int]], Any]
SCENARIOS = 6


def ours(floor_plan: Map) -> Query:
    planner = Planner(floor_plan)
    return lambda start, goal: planner.route(start, goal, smoothed=False)


def missions(floor_plan: Map) -> Query:
    """The search that missions use. It takes a cost for each cell, and serves every start at once."""
    costs, fields = np.where(floor_plan.free, 1.0, np.inf), {}

    def query(start: tuple[int, int], goal: tuple[int, int]) -> Any:
        if goal not in fields:
            fields[goal] = CostToGo(floor_plan.grid, costs, np.array(goal, dtype=float))
        return fields[goal].cells_from(np.array(start, dtype=float))

    return query


def libtcod_field(floor_plan: Map) -> Query:
    """tcod's way from every cell at once. It cuts corners too."""
    costs, fields = floor_plan.free.astype(np.int8), {}

    def query(start: tuple[int, int], goal: tuple[int, int]) -> Any:
        if goal not in fields:
            fields[goal] = tcod.path.maxarray(costs.shape)
            fields[goal][goal] = 0
            tcod.path.dijkstra2d(fields[goal], costs, 70, 99, out=fields[goal])
        return tcod.path.hillclimb2d(fields[goal], start, True, True)

    return query


def pure_python(floor_plan: Map) -> Query:
    grid = Grid(matrix=floor_plan.free.T.astype(int).tolist())
    finder = AStarFinder(diagonal_movement=DiagonalMovement.only_when_no_obstacle)
    return lambda start, goal: [
        (n.x, n.y) for n in finder.find_path(grid.node(*start), grid.node(*goal), grid)[0]
    ]


def w9(floor_plan: Map) -> Query:
    rule = envs.DiagonalMovement.only_when_no_obstacle
    weights = np.where(floor_plan.free.T, 1.0, -1.0)
    return pf.AStar(
        envs.Grid(weights, diagonal_movement=rule, diagonal_movement_cost_multiplier=math.sqrt(2))
    ).find_path


def libtcod(floor_plan: Map) -> Query:
    """It cuts corners, so its routes can be shorter than the published ones."""
    finder = tcod.path.AStar(floor_plan.free.astype(np.int8), math.sqrt(2))
    return lambda start, goal: [start, *finder.get_path(*start, *goal)]


def main() -> None:
    planners = {"pathfinding": pure_python, "tcod": libtcod, "w9-pathfinding": w9, "ours, in plan": ours}
    planners |= {"tcod, all cells": libtcod_field, "ours, missions": missions}
    for name in ("8room_000.map", "maze512-32-9.map"):
        floor_plan = read_map(DATA / "movingai" / name).map
        rows = [line.split() for line in (DATA / "movingai" / f"{name}.scen").read_text().splitlines()[1:]]
        rows = rows[len(rows) // (2 * SCENARIOS) :: len(rows) // SCENARIOS]
        print(f"{name}: mean of {len(rows)} scenarios, short to long. A first query includes setting up.")
        for label, make in planners.items():
            first = again = optimal = 0.0
            for row in rows:
                start, goal = (int(row[4]), int(row[5])), (int(row[6]), int(row[7]))
                began = time.perf_counter()
                query = make(floor_plan)
                path = query(start, goal)
                between = time.perf_counter()
                query((int(path[len(path) // 10][0]), int(path[len(path) // 10][1])), goal)
                first, again = first + between - began, again + time.perf_counter() - between
                optimal += abs(sum(math.dist(*pair) for pair in pairwise(path)) - float(row[8])) < 0.01
            first, again = (1000 * total / len(rows) for total in (first, again))
            print(f"  {label:15} first {first:8.1f} ms   new start {again:8.2f} ms   {optimal:.0f} optimal")


if __name__ == "__main__":
    main()
