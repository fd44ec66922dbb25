"""The shipped missions through the real drivers and the emulators, in real time, ten generated
layouts each.
"""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

RUNS = int(os.environ.get("RUNS", 10))
COMMAND = [sys.executable, "-m", "missiontree"]
CASES = {
    "wall-maze": ["neato"],
    "triple-threat": ["neato"],
    "gauntlet": ["neato", "--link", "pi"],
    "kidnapped": ["ev3", "--latency", "bluetooth"],
    "tile-grid": ["ev3", "--latency", "bluetooth"],
}


def run(mission: str, seed: int, more: list[str]) -> str:
    """Empty for a clean pass, and otherwise what went wrong."""
    course = ["--family", mission, "--seed", str(seed)]
    with subprocess.Popen(
        [*COMMAND, "emulate", *CASES[mission], *course, *more],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as emulator:
        assert emulator.stdout is not None
        robot = emulator.stdout.readline().strip()
        try:
            done = subprocess.run(
                [*COMMAND, "run", mission, *course, "--robot", robot, "--json", "--no-record"],
                capture_output=True,
                timeout=900,
                text=True,
            )
        finally:
            emulator.terminate()
        verdict = emulator.communicate()[1].strip()
    result = json.loads(done.stdout or "{}")
    return (
        ""
        if result.get("passed") and "passed" in verdict
        else f"seed {seed}: {result.get('reason', done.stderr)}. {verdict}"
    )


def main() -> None:
    """Arguments are missions to keep to, and then options for the emulator."""
    missions = [word for word in sys.argv[1:] if word in CASES] or list(CASES)
    more = [word for word in sys.argv[1:] if word not in CASES]
    with ThreadPoolExecutor(8) as pool:
        batches = {
            mission: [pool.submit(run, mission, seed, more) for seed in range(RUNS)] for mission in missions
        }
        for mission, batch in batches.items():
            failures = [failure for each in batch if (failure := each.result())]
            print(
                f"{mission} on {' '.join(CASES[mission] + more)}: {RUNS - len(failures)} of {RUNS}",
                *failures,
                sep="\n  ",
                flush=True,
            )


if __name__ == "__main__":
    main()
