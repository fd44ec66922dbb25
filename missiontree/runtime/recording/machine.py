"""What a recording says of the computer that made it, in case it replays differently on another."""

import platform
from functools import cache
from importlib.metadata import PackageNotFoundError, version


@cache
def platform_summary() -> dict[str, str]:
    """It names no user and no host."""
    summary = {
        "system": platform.system(),
        "machine": platform.machine(),
        "python": platform.python_version(),
    }
    return summary | {name: _version_of(name) for name in ("missiontree", "numpy", "scipy", "py_trees")}


def _version_of(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "unknown"
