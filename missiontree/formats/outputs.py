"""Checks on where a command is to write, made before any work."""

import os
from collections.abc import Iterable
from pathlib import Path

from missiontree.errors import InputError, Location


def check_output(path: Path | None, inputs: Iterable[Path | None] = ()) -> None:
    """Refuse an output that cannot be written, or that would replace an input."""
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


def check_picture(path: Path | None, inputs: Iterable[Path | None] = ()) -> None:
    if path and path.suffix.lower() != ".png":
        raise InputError("Pictures are written as PNG. End the name with .png.", Location(path))
    check_output(path, inputs)
