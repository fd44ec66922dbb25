"""Map files: ROS map_server, plain images, Moving AI and micromouse text."""

from pathlib import Path

from missiontree.formats.maps.image import IMAGE_SUFFIXES, read_image_map
from missiontree.formats.maps.map_file import MapFile
from missiontree.formats.maps.ros import check_ros_map_output, read_ros_map, write_ros_map
from missiontree.formats.maps.text import read_text_map

__all__ = ["MapFile", "check_ros_map_output", "read_map", "write_ros_map"]


def read_map(path: Path, scale: float | None = None) -> MapFile:
    """`scale` is the metres in a pixel or cell, for the formats that do not say."""
    if path.suffix.lower() in (".yaml", ".yml"):
        return read_ros_map(path)
    return (
        read_image_map(path, scale) if path.suffix.lower() in IMAGE_SUFFIXES else read_text_map(path, scale)
    )
