"""Keeping what one run's user code leaves behind from the next run in the same process."""

import os
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from py_trees.blackboard import Blackboard

from missiontree.paths import PACKAGE


@contextmanager
def isolated() -> Iterator[None]:
    """Installed libraries stay loaded, since importing them again would be slow and often impossible."""
    modules, folder, variables, search_path = set(sys.modules), Path.cwd(), dict(os.environ), list(sys.path)
    try:
        yield
    finally:
        Blackboard.clear()
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(variables)
        sys.path[:] = search_path
        installed = [
            str(PACKAGE),
            sysconfig.get_path("stdlib"),
            site.getusersitepackages(),
            *site.getsitepackages(),
        ]
        for name in set(sys.modules) - modules:
            file = getattr(sys.modules[name], "__file__", None)
            if (
                file
                and file.endswith(".py")
                and not any(Path(file).is_relative_to(each) for each in installed)
            ):
                del sys.modules[name]
