from dataclasses import dataclass
from pathlib import Path

from missiontree.errors import InputError, Location
from missiontree.geometry import Floats, Map
from missiontree.geometry.map import MAX_CELLS


@dataclass(frozen=True)
class MapFile:
    map: Map
    files: tuple[Path, ...]
    warnings: tuple[str, ...] = ()
    in_cells: bool = False  # coordinates are column and row, with rows running down
    start: Floats | None = None  # where the file marks them
    goal: Floats | None = None


def check_size(width: int, height: int, location: Location) -> None:
    if width * height > MAX_CELLS:
        raise InputError(
            f"A map may have at most {MAX_CELLS:,} cells, not {width:,} by {height:,}.", location
        )
