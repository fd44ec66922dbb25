"""Explore a ring of corridors with a rough robot, judge the saved map, and navigate on it.

Give the first seed and the number of runs.
"""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from benchmarks.alignment import rigid_fit
from missiontree.formats.maps import read_map, write_ros_map
from missiontree.geometry import Floats, Map, Pose
from missiontree.hal.sim.course import Course, Disc, StopIn
from missiontree.launch.mission import load_mission
from missiontree.launch.run import Run
from missiontree.missions.families import generate_course

NEAR_A_WALL, GOOD_SHARE = 0.1, 0.95


def wall_cells(floor_plan: Map) -> Floats:
    return floor_plan.frame.to_world(floor_plan.grid.centres_of(np.argwhere(floor_plan.occupied)))


def aligned(built: Map, course: Course) -> tuple[Map, float]:
    """The map laid over the true walls, and the share of its wall cells that are then near one."""
    truth, cells = wall_cells(Map.of_shapes(course.shapes, resolution=0.01)), wall_cells(built)
    index, frame = KDTree(truth), Pose()
    for _ in range(40):
        frame = rigid_fit(cells, truth[index.query(frame.to_world(cells))[1]])
    share = float((index.query(frame.to_world(cells))[0] <= NEAR_A_WALL).mean())
    return replace(built, frame=frame.compose(built.frame)), share


def trial(seed: int) -> tuple[float, str]:
    """The map's share, and what went wrong."""
    course = generate_course("ring", seed)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ring.yaml")
        explored = Run(load_mission("explore"), course, seed, {"save_map": str(path)}, rough=True).run()
        built, share = aligned(read_map(path).map, course)
        if not explored.passed or share < GOOD_SHARE:
            return share, f"explore: {explored.reason or explored.referee.reason or 'a poor map'}"
        write_ros_map(built, path)
        goal = ((course.walls[0].max(axis=0) + course.walls[1].max(axis=0)) / 2).round(2).tolist()
        course = replace(course, reveal=frozenset(), goals=[StopIn(Disc(goal[0], goal[1], 0.25))])
        driven = Run(
            load_mission("navigate"), course, seed, {"map": str(path), "goal": goal}, rough=True
        ).run()
    return share, "" if driven.passed else f"navigate: {driven.reason or driven.referee.reason}"


def main(first: int = 20_000, count: int = 100) -> None:
    shares, passes = [], 0
    with ProcessPoolExecutor() as pool:
        for seed, (share, fault) in enumerate(pool.map(trial, range(first, first + count)), first):
            print(f"seed {seed}: {share:.1%} {fault}", flush=True)
            shares.append(share)
            passes += not fault
    print(f"{passes} of {count} passed; the median map has {np.median(shares):.1%} of its wall cells right")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
