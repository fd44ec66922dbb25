"""Mapping two real buildings from raw odometry, and localizing in them.

For localizing, the map is from the even scans, and the errors are on the odd ones after the first 30.
"""

import time
from pathlib import Path

import numpy as np

from benchmarks.alignment import rigid_fit
from benchmarks.data import DATA
from missiontree.formats.logs import LoggedScan, read_log
from missiontree.geometry import Floats
from missiontree.geometry.arrays import lengths
from missiontree.offline.localizing import localized_poses
from missiontree.offline.mapping import MAX_RANGE, corrected_poses, draw_map


def logs_of(building: str, folder: Path = DATA) -> list[list[LoggedScan]]:
    """With the published poses, and with the odometry's."""
    kinds = ("corrected", "odometry")
    return [read_log(folder / "laser-logs" / f"{building}.{kind}.log.gz").scans for kind in kinds]


def mapping_error(building: str, folder: Path = DATA, passes: int = 1) -> float:
    """The mean distance from the published track. A longer log is made by going back and forth."""
    corrected, raw = (
        [scan for number in range(passes) for scan in scans[:: (-1) ** number]]
        for scans in logs_of(building, folder)
    )
    track = np.array(corrected_poses(raw)[0])[:, :2]
    published = np.array([scan.pose.position for scan in corrected])
    return float(lengths(rigid_fit(track, published).to_world(track) - published).mean())


def errors_in(building: str, seed: int = 0, folder: Path = DATA) -> Floats:
    corrected, raw = logs_of(building, folder)
    floor_plan = draw_map(corrected[::2], [scan.pose for scan in corrected[::2]], MAX_RANGE, 0.05)
    poses = localized_poses(floor_plan, raw, seed, 1000)
    return np.array([pose.distance_to(scan.pose) for pose, scan in zip(poses, corrected, strict=True)])[31::2]


def main() -> None:
    for building in ("intel", "csail"):
        for passes in (1, 10):
            started = time.process_time()
            error = mapping_error(building, passes=passes)
            print(f"{building} x {passes}: mapped to {error:.3f} m in {time.process_time() - started:.0f} s")
        for seed in range(3):
            errors = errors_in(building, seed)
            close = (errors <= 0.3).mean()
            print(f"{building}, seed {seed}: median {np.median(errors):.3f} m, {close:.1%} within 0.3 m")


if __name__ == "__main__":
    main()
