"""Whether recordings replay as they would on other computers, and whether a seed gives the same run there.

python -m benchmarks.other_computers [--seeds N] [--python OTHER_PYTHON] [MISSION]...
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from numpy._core._multiarray_umath import __cpu_dispatch__

from missiontree.missions import SHIPPED

OLD_BLAS = {"OPENBLAS_CORETYPE": "Nehalem"}
NO_WIDE_VECTORS = {
    "NPY_DISABLE_CPU_FEATURES": " ".join(name for name in __cpu_dispatch__ if "SSE" not in name)
}


def missiontree(python: str, variables: dict[str, str], *arguments: str) -> dict:
    command = [python, "-m", "missiontree", *arguments, "--json"]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, check=False)
    if not done.stdout:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout)


def trial(
    mission: str, seed: int, computers: dict[str, tuple[str, dict[str, str]]], reruns: bool
) -> list[str]:
    """What went differently."""
    differences, run = [], ("run", mission, "--seed", str(seed))
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder) / "run.mcap")
        here = missiontree(sys.executable, {}, *run, "--record", file)
        for name, computer in computers.items():
            if divergence := missiontree(*computer, "replay", file)["divergence"]:
                differences.append(
                    f"{name}: tick {divergence['tick']} of {here['ticks']}, {divergence['node']}"
                )
            if reruns and (ticks := missiontree(*computer, *run)["ticks"]) != here["ticks"]:
                differences.append(f"{name}: the run takes {ticks} ticks, not {here['ticks']}")
    print(mission, seed, "; ".join(differences) or "agrees", flush=True)
    return differences


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("missions", nargs="*", default=list(SHIPPED))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--python", help="of an environment with other versions, such as .venv-lowest")
    parser.add_argument("--rerun", action="store_true", help="also simulate each seed again")
    options = parser.parse_args()
    computers = {"an old processor": (sys.executable, OLD_BLAS | NO_WIDE_VECTORS)}
    if options.python:
        computers["other versions"] = (options.python, {})
    jobs = [(mission, seed) for mission in options.missions for seed in range(options.seeds)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda job: trial(*job, computers, options.rerun), jobs))
    print(f"{results.count([])} of {len(results)} agree.")
    sys.exit(any(results))


if __name__ == "__main__":
    main()
