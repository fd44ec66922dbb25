"""ROS 1 and ROS 2 bags, through the rosbags package. The laser is placed by the bag's transforms."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from missiontree.errors import InputError, Location, quoted, suggest
from missiontree.formats.logs.laser_log import LaserLog
from missiontree.formats.logs.timing import Sweep, laid_over
from missiontree.formats.ros_messages import placement, seconds_of, yaw_of
from missiontree.geometry import Floats
from missiontree.geometry.arrays import unit_vectors

_BASES = ("base_link", "base_footprint")


def read_bag(path: Path, topic: str | None) -> LaserLog:
    try:
        from rosbags.highlevel import AnyReader
        from rosbags.typesys import Stores, get_typestore
    except ImportError:
        raise InputError(
            'Reading bags needs the rosbags extra. In a clone: pip install ".[rosbags]"', Location(path)
        ) from None
    in_folder = path.suffix.lower() != ".bag" and (path.parent / "metadata.yaml").is_file() and path.is_file()
    messages: dict[str, list[Any]] = defaultdict(list)
    try:
        with AnyReader(
            [path.parent if in_folder else path], default_typestore=get_typestore(Stores.ROS2_HUMBLE)
        ) as reader:
            kinds = {
                connection.topic: connection.msgtype.rpartition("/")[2] for connection in reader.connections
            }
            topic = _scan_topic([name for name, kind in kinds.items() if kind == "LaserScan"], topic, path)
            wanted = [
                c
                for c in reader.connections
                if c.topic == topic or kinds[c.topic] in ("Odometry", "TFMessage", "tfMessage")
            ]
            for connection, _, data in reader.messages(wanted):
                messages[kinds[connection.topic].lower()].append(reader.deserialize(data, connection.msgtype))
    except InputError:
        raise
    except Exception as error:  # rosbags lets its storage libraries' errors through
        raise InputError(f"Cannot read this bag: {error}", Location(path)) from None
    return _assemble(messages, path)


def _scan_topic(topics: list[str], asked: str | None, path: Path) -> str:
    if asked and "/" + asked.lstrip("/") in topics:
        return "/" + asked.lstrip("/")
    if asked or not topics:
        hint = suggest(asked or "", topics, "Its laser topics")
        raise InputError(
            f"This bag has no LaserScan topic{f' {quoted(asked)}' if asked else ''}. {hint}", Location(path)
        )
    return min(topics, key=lambda name: (name != "/scan", len(name)))


def _assemble(messages: dict[str, list[Any]], path: Path) -> LaserLog:
    log = LaserLog([])
    transforms = [each for message in messages["tfmessage"] for each in message.transforms]
    moves = [(m.header, m.pose.pose.position, m.pose.pose.orientation) for m in messages["odometry"]]
    frames = [_name(header.frame_id) for header, _, _ in moves]
    moves = [move for move, frame in zip(moves, frames, strict=True) if frame == frames[0]] or [
        (each.header, each.transform.translation, each.transform.rotation)
        for each in transforms
        if _name(each.header.frame_id) == "odom" and _name(each.child_frame_id) in _BASES
    ]
    if not moves or not messages["laserscan"]:
        raise InputError("This bag needs laser scans, and odometry as a topic or in /tf.", Location(path))
    track = np.array(sorted((seconds_of(header), at.x, at.y, yaw_of(turn)) for header, at, turn in moves))
    track[:, 3] = np.unwrap(track[:, 3])
    laser = _name(messages["laserscan"][0].header.frame_id)
    if (mount := _mount(transforms, laser)) is None:
        log.warnings.append(
            f"{path}: warning: /tf does not place {quoted(laser)}, so it is taken to be on the axle."
        )
    sweeps = [_sweep(message, np.eye(4) if mount is None else mount) for message in messages["laserscan"]]
    log.scans = laid_over(sweeps, track)
    return log


def _sweep(message: Any, mount: Floats) -> Sweep:
    ranges = np.nan_to_num(np.asarray(message.ranges, dtype=float), nan=0.0, posinf=0.0)
    beams = np.flatnonzero((ranges > max(message.range_min, 0.02)) & (ranges < message.range_max))
    points = ranges[beams, None] * unit_vectors(message.angle_min + beams * message.angle_increment)
    return Sweep(
        seconds_of(message.header),
        points @ mount[:2, :2].T + mount[:2, 3],
        beams * message.time_increment,
        mount[:2, 3],
    )


def _mount(transforms: list[Any], frame: str) -> Floats | None:
    """The laser's frame in the robot's, through however many links."""
    links = {_name(each.child_frame_id): (_name(each.header.frame_id), each.transform) for each in transforms}
    mounts = (placement(links, frame, base) for base in _BASES)
    return next((mount for mount in mounts if mount is not None), None)


def _name(frame: str) -> str:
    return frame.rpartition("/")[2]
