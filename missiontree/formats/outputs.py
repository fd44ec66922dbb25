"""Checks on where a command is to write, made before any work."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from missiontree.errors import InputError, Location


def check_output(
    path: Path | None, inputs: Iterable[Path | None] = (), *, may_replace_work: bool = False
) -> None:
    """Refuse an output that cannot be written, or that would replace an input or the user's other work."""
    if path is None:
        return
    if any(other and other.resolve() == path.resolve() for other in inputs):
        raise InputError("This command already uses this file. Write to another.", Location(path))
    try:
        can_write = os.access(path if path.exists() else path.parent, os.W_OK) and path.parent.is_dir()
    except OSError:
        can_write = False
    if not can_write or path.is_dir():
        raise InputError("Cannot write here. Give a file in a folder that exists.", Location(path))
    if not may_replace_work and (work := _kind_of_work(path)):
        raise InputError(f"This would replace {work}. Write to another file.", Location(path))


def _kind_of_work(path: Path) -> str:
    suffix = path.suffix.lower()
    if not path.is_file() or suffix not in (".py", ".mcap", ".xml", ".yaml", ".yml"):
        return ""
    with suppress(OSError), path.open("rb") as file:
        content = file.read(20_000_000).replace(b"\0", b"").lower()  # so that UTF-16 matches too
        if b"time_limit_s" in content or b"<behaviortree" in content:
            return "a course or a tree" if suffix != ".mcap" else "a recording"
    return {".py": "Python code", ".mcap": "a recording"}.get(suffix, "")


def check_picture(path: Path | None, inputs: Iterable[Path | None] = ()) -> None:
    if path and path.suffix.lower() != ".png":
        raise InputError("Pictures are written as PNG. End the name with .png.", Location(path))
    check_output(path, inputs)
