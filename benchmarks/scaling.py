"""How batches scale with cores, runs, area and length, and how quickly the command line starts."""

import json
import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import missiontree
from benchmarks.timing import best_times, report
from missiontree.behaviors import FollowWall

COMMAND = [sys.executable, "-m", "missiontree"]


def job(*command: object):
    return lambda: subprocess.run(list(map(str, command)), capture_output=True, check=True)


def rooms(folder: str, count: int) -> Path:
    """A square of that many 3 m rooms."""
    side = int(np.ceil(np.sqrt(count)))
    square = np.array(((0, 0), (3, 0), (3, 3), (0, 3), (0, 0)))
    walls = [(square + 3 * np.array(divmod(room, side))).tolist() for room in range(count)]
    (path := Path(folder) / f"{count}.yaml").write_text(
        json.dumps({"format": 1, "time_limit_s": 5000, "start": {"at": [1, 0.5]}, "walls": walls})
    )
    return path


def main() -> None:
    starts = {
        "import typer, rich": job(sys.executable, "-c", "import typer, rich"),
        "--help": job(*COMMAND, "--help"),
    }
    report("Starting", best_times(starts, 1, 15), "import typer, rich")
    batches = {
        f"{runs} runs on {jobs} of the cores": job(
            *COMMAND, "eval", "gauntlet", "--runs", runs, "--jobs", jobs
        )
        for runs, jobs in ((80, 1), (80, 2), (8, 1))
    }
    report("A gauntlet batch", best_times(batches, 1, 1), "80 runs on 1 of the cores")
    print(f"  The largest process took {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024} MB")
    with tempfile.TemporaryDirectory() as folder:
        runs = {
            f"{metres} m among {count} rooms": partial(
                missiontree.run, FollowWall(travel=metres), world=rooms(folder, count)
            )
            for metres, count in ((8, 40), (8, 400), (80, 40))
        }
        report("Following a wall", best_times(runs, 1, 1), "8 m among 40 rooms")


if __name__ == "__main__":
    main()
