"""Time and memory of `plan` on huge maps, and of `map` on a long log and on one of blank lines."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.data import DATA


def measure(label: str, *arguments: object) -> None:
    started = time.perf_counter()
    command = [sys.executable, "-m", "missiontree", *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as output:
        _, _, usage = os.wait4(subprocess.Popen(command, stdout=output, stderr=output).pid, 0)
        output.seek(0)
        said = output.readline().strip()
    print(
        f"{label}: {time.perf_counter() - started:.1f} s, {usage.ru_maxrss / 1e6:.2f} GB. {said}", flush=True
    )


def plan_round_a_wall(folder: Path, side: int) -> None:
    pixels = np.full((side, side), 254, dtype=np.uint8)
    pixels[side // 20 :, side // 2] = 0
    Image.fromarray(pixels).save(folder / "wall.pgm")
    (folder / "wall.yaml").write_text("image: wall.pgm\nresolution: 0.05\norigin: [0, 0, 0]\n")
    ends = ("--from=5,5", f"--to={0.05 * side - 5},5")
    measure(f"plan on {side**2 / 1e6:g} million cells", "plan", folder / "wall.yaml", *ends)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for side in (7000, 10_000):
            plan_round_a_wall(folder, side)
        with (folder / "blank.log").open("wb") as blank:
            blank.writelines(b"\n" * 1_000_000 for _ in range(499))
        measure("map on 499 MB of blank lines", "map", folder / "blank.log", "-o", folder / "blank.yaml")
        measure("map on Intel", "map", DATA / "laser-logs/intel.odometry.log.gz", "-o", folder / "intel.yaml")


if __name__ == "__main__":
    main()
