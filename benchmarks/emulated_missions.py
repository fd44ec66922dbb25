"""The shipped missions through the real drivers and the emulators, in real time, ten generated
layouts each.
"""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

RUNS = int(os.environ.get("RUNS", 10))
AT_ONCE = 8  # they mostly wait
COMMAND = [sys.executable, "-m", "missiontree"]
CASES = [
    ("wall-maze", ["neato"]),
    ("triple-threat", ["neato"]),
    ("triple-threat", ["neato", "--link", "pi"]),
    ("triple-threat", ["neato", "--latency", "uart"]),
    ("gauntlet", ["neato", "--link", "pi"]),
    ("follow-line", ["ev3", "--latency", "bluetooth"]),
    *(
        (mission, ["ev3", "--latency", link])
        for mission in ("kidnapped", "tile-grid")
        for link in ("usb", "bluetooth")
    ),
]


def run(mission: str, seed: int, robot_options: list[str]) -> str:
    """Empty for a clean pass, and otherwise what went wrong."""
    course = ["--family", mission, "--seed", str(seed)]
    with subprocess.Popen(
        [*COMMAND, "emulate", *robot_options, *course],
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
    """Arguments are words that a case must have, such as `triple-threat uart`."""
    cases = [(mission, options) for mission, options in CASES if {mission, *options} >= set(sys.argv[1:])]
    with ThreadPoolExecutor(AT_ONCE) as pool:
        batches = [
            [pool.submit(run, mission, seed, options) for seed in range(RUNS)] for mission, options in cases
        ]
        for (mission, options), batch in zip(cases, batches, strict=True):
            failures = [failure for each in batch if (failure := each.result())]
            tally = f"{mission} on {' '.join(options)}: {RUNS - len(failures)} of {RUNS}"
            print(tally, *failures, sep="\n  ", flush=True)


if __name__ == "__main__":
    main()
