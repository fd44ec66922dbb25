"""Localizing in two real buildings: a map from the even scans, and errors on the odd ones after the
first 30.
"""

from pathlib import Path

import numpy as np

from benchmarks.data import DATA
from missiontree.formats.logs import read_log
from missiontree.geometry import Floats
from missiontree.offline.localizing import localized_poses
from missiontree.offline.mapping import MAX_RANGE, draw_map


def errors_in(building: str, seed: int = 0, folder: Path = DATA) -> Floats:
    corrected, raw = (
        read_log(folder / "laser-logs" / f"{building}.{kind}.log.gz").scans
        for kind in ("corrected", "odometry")
    )
    floor_plan = draw_map(corrected[::2], [scan.pose for scan in corrected[::2]], MAX_RANGE, 0.05)
    poses = localized_poses(floor_plan, raw, seed, 1000)
    return np.array([pose.distance_to(scan.pose) for pose, scan in zip(poses, corrected, strict=True)])[31::2]


def main() -> None:
    for building in ("intel", "csail"):
        for seed in range(3):
            errors = errors_in(building, seed)
            close = (errors <= 0.3).mean()
            print(f"{building}, seed {seed}: median {np.median(errors):.3f} m, {close:.1%} within 0.3 m")


if __name__ == "__main__":
    main()
