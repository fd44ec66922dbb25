"""CARMEN logs, of which only the FLASER lines matter."""

import gzip
import math
import zlib
from pathlib import Path

import numpy as np

from missiontree.errors import InputError, Location
from missiontree.formats.logs.laser_log import LaserLog, LoggedScan
from missiontree.formats.text import decode, read_bytes
from missiontree.geometry import Pose
from missiontree.geometry.arrays import unit_vectors

MAX_MEGABYTES = 500  # unpacked
_NO_RETURN = 80.0  # m and over


def read_carmen(path: Path) -> LaserLog:
    log, damaged = LaserLog([]), []
    for number, line in enumerate(decode(_unpacked(path, log), path).split("\n"), 1):
        words = line.replace(",", ".").split()
        if words and words[0].upper() == "FLASER":
            try:
                log.scans.append(_scan(words))
            except (ValueError, IndexError):
                damaged.append(number)
    if not log.scans:
        what = "This FLASER line does not hold its count of ranges, a pose and a time." if damaged else ""
        raise InputError(
            what or "There are no FLASER lines. Give a CARMEN log or a ROS bag.",
            Location(path, [*damaged, 1][0]),
        )
    if damaged:
        log.warnings.append(
            f"{path}:{damaged[0]}: warning: Skipped damaged FLASER lines, {len(damaged)} in all."
        )
    return log


def _unpacked(path: Path, log: LaserLog) -> bytes:
    data = read_bytes(path, MAX_MEGABYTES, "log")
    if not data.startswith(b"\x1f\x8b"):
        return data
    parts: list[bytes] = []
    size = 0
    try:
        with gzip.open(path) as file:
            while part := file.read1(1 << 20):
                parts.append(part)
                if (size := size + len(part)) > MAX_MEGABYTES * 1_000_000:
                    raise InputError(
                        f"A log may be at most {MAX_MEGABYTES} MB once unpacked.", Location(path)
                    )
    except (OSError, EOFError, zlib.error):
        log.warnings.append(f"{path}: warning: The archive is cut short or damaged. It is read up to there.")
    return b"".join(parts)


def _scan(words: list[str]) -> LoggedScan:
    count = int(words[1])
    numbers = np.array(words[2 : count + 9], dtype=float)
    ranges = numbers[:count]
    x, y, theta, _, _, _, time = numbers[count:].tolist()
    if (
        count < 2
        or len(words) > count + 11
        or not all(abs(value) < 1e7 for value in (x, y, theta, time / 1e4))
    ):
        raise ValueError("not a scan")
    # 180 and 181 beams are both a degree apart, and 360 and 361 half a degree.
    angles = np.arange(count) * math.pi / (count - count % 2) - math.pi / 2
    returned = (ranges > 0.02) & (ranges < _NO_RETURN)
    return LoggedScan(
        time, Pose(x, y, theta), ranges[returned, None] * unit_vectors(angles[returned]), np.zeros(2)
    )
