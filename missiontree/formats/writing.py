"""The one way of writing a file: it is replaced whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from missiontree.errors import InputError, Location


class Draft:
    """A file that is written beside its target, and takes the target's place when it is put `in_place`."""

    def __init__(self, path: Path) -> None:
        self._target = path.resolve()
        is_stream = path.exists() and not path.is_file()  # such as a pipe, which cannot be replaced
        self._path = (
            None if is_stream else self._target.with_name(f".missiontree-{secrets.token_hex(4)}.part")
        )
        self.file: BinaryIO = self._path.open("xb") if self._path else path.open("wb")

    def in_place(self) -> None:
        """The file may still be added to."""
        self.file.flush()
        if self._path is None:
            return
        os.fsync(self.file.fileno())
        self.file.close()  # Windows renames no file that is open
        with suppress(OSError):
            shutil.copymode(self._target, self._path)
        self._path.replace(self._target)
        self._path, self.file = None, self._target.open("ab")

    def close(self) -> None:
        with suppress(OSError):
            self.file.close()
        if self._path:
            with suppress(OSError):
                self._path.unlink()


def write_error(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write this file: {error.strerror or error}.", Location(path))


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """If anything goes wrong, the old file stays whole. A full disk raises InputError."""
    draft = None
    try:
        draft = Draft(path)
        yield draft.file
        draft.in_place()
    except OSError as error:
        raise write_error(path, error) from None
    finally:
        if draft:
            draft.close()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode("utf-8", "replace"))
