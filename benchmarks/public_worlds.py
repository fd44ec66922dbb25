"""`navigate` on real maps, and `explore` on the BARN worlds and on contest mazes.

Name the sets to run, or none for all: ros-maps, barn, micromouse. `--write FOLDER` only writes the courses.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from scipy import ndimage

from benchmarks.data import DATA
from missiontree.formats.maps import read_map
from missiontree.planning import NoRouteError, Planner, clearance

Courses = Iterator[tuple[str, dict[str, Any]]]
ROS_MAPS = (
    "tb_condo/tb_condo_2.yaml",
    "olin_mac/mac_1st_floor_9_23.yaml",
    "mit_basement/basement_fixed.map.yaml",
)


def copy_ros_map(name: str, folder: Path) -> Path:
    """With the threshold that keeps its unknown space unknown."""
    source = DATA / "ros-maps" / name
    described = yaml.safe_load(source.read_text())
    described |= {"image": str(source.parent.resolve() / described["image"]), "free_thresh": 0.196}
    (folder / source.name).write_text(yaml.safe_dump(described))
    return folder / source.name


def ros_maps(folder: Path, runs: int = 100) -> Courses:
    """An unknown start, a goal 3 to 15 m off by the route, and a box on that route which the map lacks."""
    rng = np.random.default_rng(0)
    for number, name in enumerate(ROS_MAPS):
        source = copy_ros_map(name, folder)
        plan = read_map(source).map
        room = clearance(~plan.free, plan.grid.resolution)
        regions = ndimage.label(room > 0.3)[0]
        main = (regions == np.bincount(regions[regions > 0]).argmax()) & (room > 0.4)
        places, planner = plan.frame.to_world(plan.grid.centres_of(np.argwhere(main))), Planner(plan, 0.3)
        for run in range(number, runs, len(ROS_MAPS)):
            route = np.empty((0, 2))
            while not 3 < len(route) * plan.grid.resolution < 15:
                start = rng.choice(places)
                goal = rng.choice(places[np.abs(places - start).max(axis=1) < 12])
                try:
                    route = planner.route(start, goal, smoothed=False)
                except NoRouteError:
                    continue
            middle = route[len(route) // 3 : -len(route) // 3]
            roomy = middle[room.reshape(-1)[plan.grid.flat_indices(plan.frame.to_local(middle))] > 0.29]
            widths = ndimage.maximum_filter(room, round(1 / plan.grid.resolution)).reshape(-1)
            roomy = roomy[widths[plan.grid.flat_indices(plan.frame.to_local(roomy))] > 0.75]
            yield (
                f"{run:03}",
                {
                    "time_limit_s": 600,
                    "map": source.name,
                    "start": {"at": start.tolist(), "heading_deg": rng.uniform(-180, 180)},
                    "boxes": [
                        {"at": at.tolist(), "size": [0.3, 0.3], "hidden": True}
                        for at in roomy[len(roomy) // 2 :][:1]
                    ],
                    "goals": [{"stop": {"at": goal.tolist(), "radius": 0.1}}],
                    "reveal": ["map"],
                    "briefing": {"goal": goal.tolist()},
                },
            )


def barn(_: Path) -> Courses:
    for number, grid in enumerate(np.load(DATA / "barn" / "barn100.npz")["grids"]):
        centres = np.argwhere(grid)[:, ::-1] * 0.15 + (-4.425, 0.075)
        yield (
            f"{number:03}",
            {
                "time_limit_s": 100,
                "start": {"at": [-2.25, 3], "heading_deg": 90},
                "cylinders": [{"at": at, "radius": 0.075} for at in centres.round(3).tolist()],
                "goals": [{"reach": {"at": [-2.25, 13], "radius": 1}}],
                "reveal": ["start"],
                "briefing": {"goal": [-2.25, 13]},
            },
        )


def micromouse(_: Path) -> Courses:
    """Every 16 by 16 maze that marks a goal. classic-001 has no solution."""
    for path in sorted((DATA / "micromouse").glob("classic-*.txt")):
        maze = read_map(path)
        assert maze.start is not None
        assert maze.goal is not None
        yield (
            path.stem,
            {
                "time_limit_s": 2400,
                "map": str(path.resolve()),
                "start": {"at": maze.start.tolist(), "heading_deg": math.degrees(math.pi / 2)},
                "goals": [{"stop": {"at": maze.goal.tolist(), "radius": 0.5}}],
                "reveal": ["start"],
                "briefing": {"goal": maze.goal.tolist()},
            },
        )


SETS = {"ros-maps": ("navigate", ros_maps), "barn": ("explore", barn), "micromouse": ("explore", micromouse)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", default=list(SETS))
    parser.add_argument("--write", type=Path)
    options = parser.parse_args()
    for name in options.sets:
        mission, courses = SETS[name]
        with tempfile.TemporaryDirectory() as scratch:
            folder, files = options.write or Path(scratch), []
            folder.mkdir(parents=True, exist_ok=True)
            for label, course in courses(folder):
                files.append(folder / f"{name}-{label}.yaml")
                files[-1].write_text(json.dumps({"format": 1, **course}))
            if not options.write:
                print(f"{mission} on {name}", flush=True)
                worlds = [word for file in sorted(files) for word in ("--world", str(file))]
                subprocess.run(
                    [
                        sys.executable,
                        "-m",
                        "missiontree",
                        "eval",
                        mission,
                        "--runs",
                        str(len(files)),
                        *worlds,
                    ],
                    check=True,
                )


if __name__ == "__main__":
    main()
