"""A ROS 1 bag's records, from front to back. It needs no index, so a bag that a crash left opens too."""

import bz2
import io
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

_MARK = b"#ROSBAG V2.0\n"
_MESSAGE, _CHUNK, _CONNECTION = b"\x02", b"\x05", b"\x07"
_LARGEST_RECORD = 500_000_000  # bytes

_Fields = dict[bytes, bytes]


class Connection(NamedTuple):
    topic: str
    type_name: str
    definition: str


def is_ros1(path: Path) -> bool:
    """A recorder that is killed leaves its file with the second name."""
    return path.name.lower().endswith((".bag", ".bag.active")) and not path.is_dir()


def ros1_rows(path: Path, warnings: list[str]) -> Iterator[tuple[Connection, int, bytes]]:
    """Each message, with the time in nanoseconds at which it was received."""
    connections: dict[bytes, Connection] = {}
    with path.open("rb") as file:
        if file.read(len(_MARK)) != _MARK:
            raise ValueError("it does not start as a ROS 1 bag does")
        try:
            for fields, data in _records(file):
                if fields[b"op"] == _CONNECTION:
                    details = _fields_in(data)
                    texts = (fields[b"topic"], details[b"type"], details[b"message_definition"])
                    connections[fields[b"conn"]] = Connection(
                        *(text.decode(errors="replace") for text in texts)
                    )
                elif fields[b"op"] == _MESSAGE:
                    time = fields[b"time"]
                    yield connections[fields[b"conn"]], 10**9 * _number(time[:4]) + _number(time[4:]), data
        except (EOFError, KeyError, OSError, RuntimeError):
            warnings.append(f"{path}: warning: It is cut short or damaged. It is read up to there.")


def _records(stream: BinaryIO) -> Iterator[tuple[_Fields, bytes]]:
    while length := stream.read(4):
        fields, size = _fields_in(_exactly(stream, _number(length))), _number(_exactly(stream, 4))
        if fields[b"op"] != _CHUNK:
            yield fields, _exactly(stream, size)
        elif fields[b"compression"] != b"none":  # else its records simply follow, even if it was never closed
            yield from _records(io.BytesIO(_unpacked(fields[b"compression"], _exactly(stream, size))))


def _unpacked(compression: bytes, data: bytes) -> bytes:
    import lz4.frame

    unpacker = bz2.BZ2Decompressor() if compression == b"bz2" else lz4.frame.LZ4FrameDecompressor()
    return bytes(unpacker.decompress(data, _LARGEST_RECORD))


def _fields_in(header: bytes) -> _Fields:
    fields, stream = {}, io.BytesIO(header)
    while length := stream.read(4):
        name, _, value = _exactly(stream, _number(length)).partition(b"=")
        fields[name] = value
    return fields


def _exactly(stream: BinaryIO, size: int) -> bytes:
    if size > _LARGEST_RECORD or len(data := stream.read(size)) < size:
        raise EOFError
    return data


def _number(data: bytes) -> int:
    return int.from_bytes(data, "little")
