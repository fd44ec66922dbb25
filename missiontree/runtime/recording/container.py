"""The records of an MCAP file, as far as they go. The library's own reader drops a chunk that was cut."""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import zstandard
from mcap.data_stream import ReadDataStream
from mcap.opcode import Opcode
from mcap.records import Channel, Message, Metadata, Statistics

MAGIC = b"\x89MCAP0\r\n"
_LARGEST_RECORD = 400_000_000  # bytes
_RECORD_HEAD, _CHUNK_HEAD = struct.Struct("<BQ"), struct.Struct("<QQQII")
_OPCODES = frozenset(Opcode)

Record = Channel | Message | Metadata


class CutOffError(Exception):
    """The file ends early, as after a crash or a full disk. What came before is sound."""


def records_in(file: BinaryIO) -> Iterator[Record]:
    """Raises CutOffError at a cut, and ValueError or a decoder's own error at damage."""
    file.seek(-len(MAGIC), io.SEEK_END)
    is_finished = file.tell() > 0 and file.read() == MAGIC
    file.seek(len(MAGIC))
    messages = 0
    try:
        for opcode, data, is_whole in _split(file):
            if opcode == Opcode.FOOTER:
                if is_finished:
                    return
                break
            is_the_count = opcode == Opcode.STATISTICS and is_whole
            if is_the_count and Statistics.read(ReadDataStream(io.BytesIO(data))).message_count != messages:
                raise ValueError("messages are missing")
            for record in _contents(opcode, data, is_whole):
                messages += isinstance(record, Message)
                yield record
        raise CutOffError
    except CutOffError:
        if is_finished:
            raise ValueError("a record's length is wrong") from None
        raise


def _split(stream: BinaryIO) -> Iterator[tuple[int, bytes, bool]]:
    """Each record's opcode and bytes, and whether they are all there."""
    while len(head := stream.read(_RECORD_HEAD.size)) == _RECORD_HEAD.size:
        opcode, length = _RECORD_HEAD.unpack(head)
        if not opcode and not stream.read(4096).strip(b"\0"):  # a disk that lost power leaves zeros
            return
        if opcode not in _OPCODES or length > _LARGEST_RECORD:
            raise ValueError("not a record")
        data = stream.read(length)
        yield opcode, data, len(data) == length


def _contents(opcode: int, data: bytes, is_whole: bool) -> Iterator[Record]:
    if opcode == Opcode.CHUNK:
        for inner, content, is_all_there in _split(io.BytesIO(_unpacked(data, is_whole))):
            if inner != Opcode.CHUNK:
                yield from _contents(inner, content, is_all_there)
    elif is_whole and opcode == Opcode.MESSAGE:
        yield Message.read(ReadDataStream(io.BytesIO(data)), len(data))
    elif is_whole and opcode in (Opcode.CHANNEL, Opcode.METADATA):
        kind = Channel if opcode == Opcode.CHANNEL else Metadata
        yield kind.read(ReadDataStream(io.BytesIO(data)))


def _unpacked(chunk: bytes, is_whole: bool) -> bytes:
    if len(chunk) < _CHUNK_HEAD.size:
        raise CutOffError
    *_, size, checksum, name_length = _CHUNK_HEAD.unpack_from(chunk)
    name, packed = chunk[_CHUNK_HEAD.size :][:name_length], chunk[_CHUNK_HEAD.size + name_length + 8 :]
    if size > _LARGEST_RECORD:
        raise ValueError("too large")
    data = packed if not name else b""
    if name == b"zstd":
        data = zstandard.ZstdDecompressor().stream_reader(packed).read(size)
    elif name == b"lz4" and is_whole:  # MCAP's own tools may have packed it again
        import lz4.frame

        data = lz4.frame.LZ4FrameDecompressor().decompress(packed, size)
    if is_whole and (len(data) != size or checksum not in (0, zlib.crc32(data))):
        raise ValueError("a chunk's checksum is wrong")
    return data
