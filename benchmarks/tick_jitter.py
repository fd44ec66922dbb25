"""How late ticks start at 20 Hz through the Neato driver, beside a bare sleeping loop in the same run."""

import subprocess
import sys
import time

import numpy as np

import missiontree
from missiontree.missions import SHIPPED

TICKS, PERIOD = 600, 0.05
BARE_LOOP = f"""
import time
start = time.monotonic()
for tick in range({TICKS}):
    time.sleep(max(0, start + tick * {PERIOD} - time.monotonic()))
    print(time.monotonic())
"""


def lateness_ms(times: list[float]) -> str:
    late = np.array(times) - PERIOD * np.arange(len(times))
    median, p99 = 1000 * np.percentile(late - late.min(), (50, 99))
    return f"median {median:.2f} ms, 99th percentile {p99:.2f} ms"


def main() -> None:
    from missiontree.launch.robots import open_robot, settings_of

    world, times = SHIPPED["wall-maze"].course, list[float]()
    command = [sys.executable, "-m", "missiontree", "emulate", "neato", "--world", str(world)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as emulator:
        assert emulator.stdout is not None
        robot = open_robot(settings_of(emulator.stdout.readline().strip()))
        read = robot.read

        def timed_read():
            times.append(time.monotonic())
            if len(times) > TICKS + 20:
                raise KeyboardInterrupt
            return read()

        robot.read = timed_read
        bare = subprocess.Popen([sys.executable, "-c", BARE_LOOP], stdout=subprocess.PIPE, text=True)
        missiontree.run("wall-maze", robot=robot, record=False)
        emulator.terminate()
    print("wall-maze through the driver:", lateness_ms(times[20:-1]))
    print("a bare sleeping loop:", lateness_ms([float(line) for line in bare.communicate()[0].split()]))


if __name__ == "__main__":
    main()
