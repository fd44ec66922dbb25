"""Importing a user's Python, with its errors reported as bad input."""

import importlib
import sys
import traceback
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from missiontree.errors import InputError, Location, quoted


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turn an exception into an InputError at the last line of this file that it passed through."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError) and error.location:
            raise
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if Path(frame.filename) == path.absolute()]
        line = lines[-1] if lines else getattr(error, "lineno", None)
        raise InputError(f"{type(error).__name__}: {error}", Location(path, line)) from None


def import_file(path: Path) -> ModuleType:
    """A fresh copy of the module. It can import its neighbours, which are then forgotten again."""
    folder = path.absolute().parent
    module = ModuleType(f"{path.stem}_{zlib.crc32(bytes(path.absolute())):x}")
    module.__file__ = str(path.absolute())
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read this file: {error.strerror}.", Location(path)) from None
    known = set(sys.modules)
    sys.modules[module.__name__] = module  # dataclasses look a class's module up by name
    with blaming(path), _importing_from(folder):
        try:
            exec(compile(source, module.__file__, "exec"), vars(module))
        finally:
            # Otherwise two missions, each with its own nodes.py, would share the first one's.
            for name in set(sys.modules) - known - {module.__name__}:
                if Path(getattr(sys.modules[name], "__file__", None) or "").parent == folder:
                    del sys.modules[name]
    return module


def import_named(name: str) -> ModuleType:
    """A .py file, or a module that is installed or lies in the current folder."""
    if name.lower().endswith(".py"):
        return import_file(Path(name))
    try:
        with _importing_from(Path.cwd()):
            return importlib.import_module(name)
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(
            f"Cannot import the nodes in {quoted(name)}: {cause}. Give a module or a .py file."
        ) from None


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        sys.path.remove(str(folder))
