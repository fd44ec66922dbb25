"""Laser logs of any kind, our own recordings among them."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from missiontree.errors import InputError, Location
from missiontree.formats.logs import LaserLog, LoggedScan, read_log
from missiontree.formats.logs.timing import Sweep, laid_over
from missiontree.geometry import Pose, wrap_angle
from missiontree.geometry.arrays import unit_vectors
from missiontree.runtime.recording.reader import Recording, is_recording


def open_log(path: Path, topic: str | None, odometry: str | None = None) -> LaserLog:
    return _read_recording(Recording(path)) if is_recording(path) else read_log(path, topic, odometry)


def track_table(scans: Iterable[LoggedScan], poses: Iterable[Pose]) -> str:
    """CSV, with a row for each scan."""
    rows = zip(scans, poses, strict=True)
    return "t,x,y,theta\n" + "".join(
        f"{scan.time:.4f},{x:.4f},{y:.4f},{wrap_angle(theta):.4f}\n" for scan, (x, y, theta) in rows
    )


def _read_recording(recording: Recording) -> LaserLog:
    """Its poses are the wheels' alone, from where the run began."""
    drive, lidar = recording.robot.drive, recording.robot.lidar
    sweeps = list[Sweep]()
    track = list[tuple[float, ...]]()
    pose = Pose()
    before = None
    for seen, tick in recording.ticks():
        wheels = seen.wheels
        if before is None or wheels.time > before.time:
            earlier, before = before or wheels, wheels
            pose = pose.advanced(*drive.twist(wheels.left - earlier.left, wheels.right - earlier.right))
            track.append((wheels.time, *pose))
        if lidar and (scan := seen.scan) and "scan" in tick["observation"]:
            is_return, origin = np.isfinite(scan.ranges), np.array((lidar.x, lidar.y))
            points = origin + (scan.ranges[:, None] * unit_vectors(scan.angles))[is_return]
            sweeps.append(Sweep(scan.time, points, (scan.beam_times - scan.time)[is_return], origin))
    if not sweeps or len(track) < 2:
        raise InputError("This recording has no lidar scans.", Location(recording.path))
    return LaserLog(laid_over(sweeps, np.array(track), is_well_timed=True), recording.warnings)
