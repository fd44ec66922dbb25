"""`explore` through the real rclpy, on the emulated TurtleBot3, each run in a network with only loopback."""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from tests.ros2.network import Network

RUNS = int(os.environ.get("RUNS", 10))
AT_ONCE = 4


def run(seed: int) -> str:
    """Empty for a clean pass, and otherwise what went wrong. Every other robot takes stamped commands."""
    course = ["--family", "explore", "--seed", str(seed)]
    with closing(Network()) as network:
        link = "stamped" if seed % 2 else "twist"
        emulator = network.start("-m", "missiontree", "emulate", "turtlebot3", "--link", link, *course)
        robot = emulator.stdout.readline().strip()
        done = network.missiontree("run", "explore", *course, "--robot", robot, "--json", "--no-record")
        emulator.terminate()
        verdict = emulator.communicate()[1].strip()
    result = json.loads(done.stdout or "{}")
    has_passed = result.get("passed") and "passed" in verdict
    return "" if has_passed else f"seed {seed}: {result.get('reason', done.stderr)}. {verdict}"


def main() -> None:
    with ThreadPoolExecutor(AT_ONCE) as pool:
        failures = list(filter(None, pool.map(run, range(RUNS))))
    print(f"explore through rclpy: {RUNS - len(failures)} of {RUNS}", *failures, sep="\n  ")


if __name__ == "__main__":
    main()
