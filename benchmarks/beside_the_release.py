"""Whole missions and quick commands, each beside the same on the last release. It needs the git history."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

RELEASE = "1807826"
MISSIONS = "gauntlet triple-threat wall-maze door-maze tile-grid kidnapped navigate explore"
COMMANDS = ("check gauntlet", "show gauntlet", "nodes")
_SEEDS = 10
_RUNS = """
import json, statistics, sys, time
import missiontree
name, seeds = sys.argv[1], range(int(sys.argv[2]))
missiontree.run("gauntlet")
started = time.process_time()
results = [missiontree.run(name, family=name, seed=seed) for seed in seeds]
slowest = statistics.median(result.tick_ms["p99"] for result in results)
print(json.dumps((time.process_time() - started, sum(result.time_s for result in results), slowest)))
"""


def run_in(folder: Path, *arguments: str) -> tuple[str, float]:
    """Its output, and the processor time that it took."""
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            env=environment,
            stdout=output,
            stderr=subprocess.DEVNULL,
        )
        usage = os.wait4(process.pid, 0)[2]
        output.seek(0)
        return output.read(), usage.ru_utime + usage.ru_stime


def main() -> None:
    here = Path(__file__).parents[1]
    with tempfile.TemporaryDirectory() as name:
        folders = (Path(name), here)
        archive = subprocess.run(
            ["git", "archive", RELEASE, "missiontree"], cwd=here, capture_output=True, check=True
        )
        subprocess.run(["tar", "-x"], cwd=name, input=archive.stdout, check=True)
        for folder in folders:
            run_in(folder, "-m", "compileall", "missiontree")
        for command in COMMANDS:
            then, now = (
                min(run_in(folder, "-m", "missiontree", *command.split())[1] for _ in range(5))
                for folder in folders
            )
            print(f"{command}: {now:.2f} s, against {then:.2f} s; {then / now:.2f} times as fast")
        totals, at_equal_length = [0.0, 0.0], 0.0
        for mission in MISSIONS.split():
            figures = [json.loads(run_in(folder, "-c", _RUNS, mission, str(_SEEDS))[0]) for folder in folders]
            totals = [total + each[0] for total, each in zip(totals, figures, strict=True)]
            at_equal_length += figures[1][0] * figures[0][1] / figures[1][1]
            then, now = (
                f"{simulated / took:.0f} x real time, p99 {p99:.1f} ms" for took, simulated, p99 in figures
            )
            print(f"{mission}: {now}; against {then}", flush=True)
        print(
            f"In all: {totals[1]:.1f} s, against {totals[0]:.1f} s; {totals[0] / totals[1]:.2f} times as fast"
        )
        # One run that fails at its time limit can outweigh all the others.
        print(f"For the same simulated time: {totals[0] / at_equal_length:.2f} times as fast")


if __name__ == "__main__":
    main()
