"""Laser logs: CARMEN text, and ROS 1 and ROS 2 bags."""

from pathlib import Path

from missiontree.formats.logs.carmen import read_carmen
from missiontree.formats.logs.laser_log import LaserLog, LoggedScan

__all__ = ["LaserLog", "LoggedScan", "read_log"]


def read_log(path: Path, topic: str | None = None, odometry: str | None = None) -> LaserLog:
    if path.is_dir() or path.suffix.lower() in (".bag", ".db3", ".mcap") or path.name == "metadata.yaml":
        from missiontree.formats.logs.bags import read_bag

        return read_bag(path, topic, odometry)
    return read_carmen(path)
