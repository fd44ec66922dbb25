"""The simulator's step, and a whole gauntlet tick, beside ir-sim's bare step among the same shapes."""

import contextlib
import io
import math
import tempfile
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from unittest import mock

import numpy as np
import yaml

import missiontree
from benchmarks.timing import best_times, report
from missiontree.geometry import Pose
from missiontree.hal import NEATO, SPECS, Command
from missiontree.hal.sim.course import Box, Course, Placement
from missiontree.hal.sim.course_file import read_course
from missiontree.hal.sim.simulator import Simulator
from missiontree.missions import SHIPPED
from missiontree.missions.families.mazes import edge_between, links_between, outer_links, spanning_links

CIRCLING = (0.05, 1.0)


def room() -> Course:
    """Four walls and nine boxes."""
    places = [(2.5 + 1.6 * math.cos(turn), 2.5 + 1.6 * math.sin(turn), turn) for turn in np.arange(9) * 0.7]
    walls = [np.array(((0, 0), (5, 0), (5, 5), (0, 5), (0, 0)), dtype=float)]
    boxes = [Box(Pose(*place), 0.4, 0.4) for place in places]
    return Course(start=Placement(Pose(2.5, 2.5)), time_limit=1e6, walls=walls, boxes=boxes)


def maze() -> Course:
    cells = [(i, j) for i in range(16) for j in range(16)]
    shut = set(links_between(cells)) - set(spanning_links(cells, np.random.default_rng(0)))
    walls = [0.7 * edge_between(*link) for link in (*sorted(shut), *outer_links(cells))]
    return Course(start=Placement(Pose(5.95, 5.9)), time_limit=1e6, walls=walls)


def ours(course: Course, scan_period: float) -> Callable[[], object]:
    """Steps of 50 ms, with all the noise."""
    with mock.patch.dict(SPECS, neato=replace(NEATO, lidar=replace(NEATO.lidar, period=scan_period))):
        simulator = Simulator(course, 0)
    simulator.connect()

    def step() -> object:
        simulator.write(Command(*CIRCLING))
        simulator.clock.advance(0.05)
        return simulator.read()

    return step


def theirs(course: Course) -> Callable[[], object]:
    """Headless, with a 360-beam lidar and no noise."""
    with contextlib.redirect_stdout(io.StringIO()):
        import irsim

    lines = [np.array(ends).tolist() for wall in course.walls for ends in pairwise(wall)]
    shapes = [{"name": "linestring", "vertices": line} for line in lines]
    shapes += [{"name": "polygon", "vertices": box.outline[:-1].tolist()} for box in course.boxes]
    obstacles = [{"shape": shape, "state": [0, 0, 0], "static": True} for shape in shapes]
    obstacles += [
        {"shape": {"name": "circle", "radius": c.radius}, "state": [c.x, c.y, 0]} for c in course.cylinders
    ]
    lidar = {"name": "lidar2d", "range_max": 5, "angle_range": math.tau, "number": 360, "noise": False}
    robot = {"kinematics": {"name": "diff"}, "shape": {"name": "circle", "radius": 0.17}, "sensors": [lidar]}
    world = {
        "world": {"height": 12, "width": 12, "step_time": 0.05},
        "robot": [robot | {"state": list(Simulator(course, 0).start)}],
        "obstacle": obstacles,
    }
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "world.yaml").write_text(yaml.safe_dump(world))
        environment = irsim.make(str(file), display=False, disable_all_plot=True, log_level="ERROR")
    return lambda: environment.step(np.array(CIRCLING).reshape(2, 1))


def main() -> None:
    for title, course in (("A room", room()), ("A 16×16 maze", maze())):
        jobs = {
            "ir-sim": theirs(course),
            "ours, a scan in every step": ours(course, 0.05),
            "ours, scans at 5 Hz": ours(course, 0.2),
        }
        report(f"{title} of {len(course.shapes.starts)} segments, one step", best_times(jobs, 40), "ir-sim")
    peer, ticks = theirs(read_course(SHIPPED["gauntlet"].course)), missiontree.run("gauntlet").ticks
    medians = []
    jobs = {
        "ir-sim's bare step": lambda: [peer() for _ in range(ticks)],
        "our mean tick, with the run's set-up": lambda: medians.append(
            missiontree.run("gauntlet").tick_ms["p50"]
        ),
    }
    times = {name: seconds / ticks for name, seconds in best_times(jobs, 1, 15).items()}
    report("The gauntlet", times | {"our median tick": min(medians) / 1000}, "ir-sim's bare step")


if __name__ == "__main__":
    main()
