from pathlib import Path

from missiontree.formats.logs import LaserLog, read_log


def open_log(path: Path, topic: str | None) -> LaserLog:
    return read_log(path, topic)
