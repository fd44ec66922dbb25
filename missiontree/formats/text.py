"""The one place where a user's file becomes text."""

import codecs
import gzip
import io
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from missiontree.errors import InputError, Location, quoted

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")
_FENCE = re.compile(r"(\s*)(?:```+|~~~+) *\w* *")
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]+)""")


_UNSAVED: ContextVar[Mapping[Path, bytes] | None] = ContextVar("unsaved", default=None)


@contextmanager
def unsaved(contents: Mapping[Path, bytes]) -> Iterator[None]:
    """Within this, and on this thread alone, these files are read as they stand in the editor."""
    token = _UNSAVED.set({path.resolve(): data for path, data in contents.items()})
    try:
        yield
    finally:
        _UNSAVED.reset(token)


def read_text(path: Path, max_megabytes: int, what: str) -> str:
    """A file's text with plain newlines. `what` names the kind of file in messages."""
    return _unfenced(decode(read_bytes(path, max_megabytes, what), path))


def plain_spaces(text: str) -> str:
    """Web pages and word processors put in spaces that only look usual, and others that do not show."""
    return _INVISIBLE.sub("", _ODD_SPACE.sub(" ", text))


def _unfenced(text: str) -> str:
    """Text that was copied from Markdown with its fence. Every line keeps its number."""
    if not (opening := _FENCE.match(text)):
        return text
    body, _, last_line = text[opening.end() :].rstrip().rpartition("\n")
    return opening[1] + (body if _FENCE.fullmatch(last_line) else text[opening.end() :])


def read_bytes(path: Path, max_megabytes: int, what: str) -> bytes:
    limit = max_megabytes * 1_000_000
    try:
        if (drafts := _UNSAVED.get()) and path.resolve() in drafts:
            return drafts[path.resolve()]
        with path.open("rb") as file:
            size = path.stat().st_size
            data = b"" if size > limit else file.read(size + 1 if size else limit + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read this {what}: {cause}.", Location(path)) from None
    if max(size, len(data)) > limit:
        raise InputError(f"A {what} may be at most {max_megabytes} MB.", Location(path))
    return data


def decode(data: bytes, source: Path | str) -> str:
    """Decode by the byte-order mark or XML declaration; else as UTF-16, UTF-8 or Windows-1252."""
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _decode_unmarked(data, source)
    except LookupError:
        message = f"Unknown encoding {quoted(encoding)}. Save the file as UTF-8."
        raise InputError(message, Location(source, 1)) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"This is not valid {encoding}. Save it as UTF-8.", Location(source, line)) from None
    # Old DOS tools end a file with Ctrl-Z, and some editors pad it with NULs.
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("This is not a text file. Save it as plain text.", Location(source, line))
    return text


def text_stream(file: io.BufferedReader | gzip.GzipFile) -> io.TextIOWrapper:
    """For a file too large to hold, in which only ASCII matters. Lines end in a line feed."""
    try:
        return io.TextIOWrapper(file, _marked_encoding(file.peek(200)) or "utf-8", "replace")
    except LookupError:
        return io.TextIOWrapper(file, "utf-8", "replace")


def exact_codec(data: bytes) -> str:
    """The one that keeps a byte-order mark, so that the text encodes back to the same bytes."""
    encoding = _marked_encoding(data) or "utf-8"
    if encoding in ("utf-16", "utf-32"):
        return encoding + ("-le" if data.startswith(b"\xff") else "-be")
    return encoding.removesuffix("-sig")


def without_stray_bytes(text: str) -> str:
    """Bytes that were not UTF-8, and were kept as lone surrogates, are taken as Windows-1252."""
    return text if text.isascii() else text.translate(_STRAY_BYTES)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes):
            return encoding
    declared = _XML_DECLARATION.match(head)
    # Editors leave "UTF-8" or "UTF-16" in place when they save in something else, so that proves nothing.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _decode_unmarked(data: bytes, source: Path | str) -> str:
    """Byte by byte, since a UTF-8 file may have had a line added by an older editor."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("utf-8", "surrogateescape")
    # Western words seldom have two accents in a row; Chinese, Cyrillic and Greek code pages always do.
    if run := re.search("[\udc80-\udcff]{2}", text):
        line = text.count("\n", 0, run.start()) + 1
        advice = (
            "This is not UTF-8, and was read as Windows-1252. If its letters look wrong, save it as UTF-8."
        )
        logging.getLogger("missiontree").warning("%s: warning: %s", Location(source, line), advice)
    return without_stray_bytes(text)
